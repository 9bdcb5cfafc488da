"""The page of a service with teams, behind a proxy's prefix."""

import csv

import pytest
from playwright.sync_api import expect

import corehit
from benchmarks.service.cluster import Cluster
from benchmarks.service.formulas import Sample
from tests.proxies import prefix_proxy
from tests.web.controls import button, download, forgive

SMALL = Sample.draw(2, variables=8, soft=60, hard=4)


@pytest.fixture(scope="module")
def office():
    """With no workers."""
    with Cluster(root_path="/maxsat") as cluster, prefix_proxy("/maxsat", cluster.port) as origin:
        cluster.start(workers=0)
        cluster.keys = cluster.add_keys(ann="red", cat="blue", admin="operators")
        cluster.page_url = f"{origin}/maxsat/"
        yield cluster


@pytest.fixture
def site(office):
    return office.page_url


def client(office, name):
    return corehit.Client(office.url, api_key=office.keys[name])


def give_key(page, key):
    if not page.get_by_role("dialog").is_visible():
        button(page, "API key").click()
    page.get_by_label("Key", exact=True).fill(key)
    button(page, "Use this key").click()


def sign_in(page, office, name):
    page.goto("")
    expect(page.get_by_role("dialog")).to_be_visible()
    give_key(page, office.keys[name])
    expect(page.locator("#caller")).to_contain_text(name)


def test_the_key_dialog_can_be_left_keeps_a_working_key_and_signs_out(page, office, complaints):
    client(office, "cat").submit(SMALL.file, name="cat's")
    page.goto("")
    expect(page.get_by_role("dialog")).to_be_visible()
    page.keyboard.press("Escape")
    page.get_by_label("Filter by name").fill("cat")
    expect(page.locator("#no-rows")).to_contain_text("Sign in")

    give_key(page, office.keys["cat"])
    expect(page.locator("#rows strong")).to_have_text(["cat's"])
    give_key(page, "a typo")
    expect(page.locator("#key-error")).to_have_text("This key is not known.")
    button(page, "Cancel").click()
    page.reload()
    expect(page.locator("#rows strong")).to_have_text(["cat's"])

    button(page, "API key").click()
    button(page, "Sign out").click()
    expect(page.locator("#no-rows")).to_contain_text("Sign in")
    assert "cat" not in page.locator("body").inner_text().lower().split()
    assert page.evaluate("sessionStorage.length") == 0
    forgive(complaints, "status of 401")


def test_a_team_keeps_its_record(page, office, complaints):
    ann = client(office, "ann")
    first = ann.submit(SMALL.file, name="one")
    ann.submit(SMALL.file, name="two")
    page.on("dialog", lambda question: question.accept())
    sign_in(page, office, "ann")
    expect(page.locator("#teams th")).to_have_text(["red"])
    page.get_by_role("link", name="two").click()
    expect(page.locator("#meaning")).to_have_text("It is behind 1 job of its team.")
    expect(page.locator("#details")).to_contain_text("ann, of red")
    assert download(page, "Download input") == SMALL.text.decode()

    button(page, "Edit").click()
    page.get_by_label("New name").fill("urgent")
    page.get_by_label("New priority").fill("5")
    button(page, "Save").click()
    expect(page.locator("#name")).to_have_text("urgent")
    expect(page.locator("#meaning")).to_have_text("It is its team's next job.")
    button(page, "Delete").click()
    expect(page.locator("#rows strong")).to_have_text(["one"])

    rows = csv.DictReader(download(page, "Export CSV").splitlines())
    assert [row["id"] for row in rows] == [first.id]
    first.cancel()
    page.get_by_label("From", exact=True).fill("2020-01-01")
    button(page, "Delete matches").click()
    expect(page.locator("#list-notice")).to_have_text("Deleted 1 job.")
    assert list(ann.jobs()) == []
    forgive(complaints, "status of (401|404)")


def test_an_admin_sees_every_team(page, office, complaints):
    client(office, "cat").submit(SMALL.file, name="of blue")
    sign_in(page, office, "admin")
    expect(page.locator("#teams")).to_contain_text("blue")
    expect(page.locator("#rows")).to_contain_text("of blue")
    page.get_by_label("Filter by team").fill("operators")
    expect(page.locator("#no-rows")).to_have_text("No job matches.")
    forgive(complaints, "status of 401")
