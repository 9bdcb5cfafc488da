"""Double clicks, lost replies, reloads and other things that happen to people."""

import gzip
import json

import pytest
from playwright.sync_api import expect

import corehit
from benchmarks.service.cluster import until
from benchmarks.service.formulas import Sample, endless
from tests.web.controls import button, choose, ended, forgive, open_form, show, solve

SMALL = Sample.draw(2, variables=8, soft=60, hard=4)
INFEASIBLE = b"h 1 0\nh -1 0\n5 2 0\n3 -2 0\n"


@pytest.mark.parametrize("width", [1280, 340])
def test_a_second_click_on_cancel_hits_nothing(page, client, width):
    page.set_viewport_size({"width": width, "height": 800})
    client.submit(endless().file)
    show(page, job := client.submit(endless().file))
    box = button(page, "Cancel").bounding_box()
    place = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.click(*place)
    expect(button(page, "Give more time")).to_be_visible()
    assert not page.evaluate("(at) => document.elementFromPoint(...at).closest('button')", place)
    assert job.refresh().state == "cancelled"


@pytest.mark.parametrize("goal", [{"gap": 1}, {"target": 10**6}])
def test_more_time_goes_on_past_a_gap_or_a_target(page, client, goal):
    show(page, job := ended(client, endless().text, **goal))
    expect(page.locator("#meaning")).to_contain_text(f"It reached its {next(iter(goal))}.")
    expect(page.locator("#resume-note")).to_contain_text(next(iter(goal)))
    page.get_by_label("More seconds").fill("0.2")
    button(page, "Give more time").click()
    expect(page.locator("#meaning")).to_contain_text("Its time ran out.")
    assert job.refresh().to_json()["seconds"] >= 0.2


def test_a_malformed_file_is_offered_no_more_time(page, client):
    show(page, ended(client, gzip.compress(b"* padding\n" * 300_000 + b"+1 x1 >= ;\n")))
    expect(page.locator("#meaning")).to_contain_text("line")
    expect(button(page, "Give more time")).to_be_hidden()


def test_more_options_show_while_set_and_are_not_kept_for_the_next_file(page, client):
    open_form(page)
    page.get_by_text("More options").click()
    for label, text in [("Name", "first"), ("Tags", "a"), ("Gap", "0.5")]:
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_text("More options").click()
    expect(page.locator("summary")).to_have_text("More options (Gap, Name, Tags)")
    for name in ("first", "second.wcnf"):
        choose(page, SMALL.text, "second.wcnf")
        button(page, "Solve").click()
        expect(page.locator("#name")).to_have_text(name)
        page.get_by_role("link", name="All jobs").click()
    second = next(client.jobs()).to_json()
    assert (second["tags"], second["options"]["gap"]) == ([], 0)


def test_trying_again_after_a_lost_reply_makes_no_second_job(page, client, complaints):
    page.route("**/v1/jobs?name=*", lambda route: route.fetch() and route.abort(), times=1)
    open_form(page)
    page.get_by_text("Conference").click()
    button(page, "Solve").click()
    expect(page.locator("#refusal")).to_contain_text("cannot be reached")
    button(page, "Solve").click()
    expect(page.locator("#name")).to_have_text("conference.json")
    assert len(list(client.jobs())) == 1
    forgive(complaints, "net::ERR_")


def test_a_finished_upload_leaves_the_user_with_the_job_that_they_opened(page, client):
    held, _ = [], ended(client, SMALL.text, name="older")
    page.route("**/v1/jobs?name=*", lambda route: held.append(route))
    solve(page, SMALL.text)
    page.get_by_role("link", name="older").click()
    until(lambda: page.title() and held)[0].continue_()
    expect(page.locator("#solve")).to_have_text("Solve")
    expect(page.locator("#name")).to_have_text("older")


def test_a_reload_and_a_visit_to_a_job_keep_the_filters_and_the_page(page, client):
    ended(client, INFEASIBLE, name="week 0")
    for number in range(1, 13):
        last = client.submit(SMALL.file, name=f"Week {number}")
    last.wait()
    page.goto("/")
    page.get_by_label("Filter by name").fill("eek")
    page.get_by_label("Filter by status").select_option("optimal")
    names = page.locator("#rows strong")
    expect(button(page, "Older")).to_be_enabled()
    button(page, "Older").click()
    expect(names).to_have_text(["Week 2", "Week 1"])
    page.reload()
    expect(names).to_have_text(["Week 2", "Week 1"])
    page.get_by_role("link", name="Week 2").click()
    page.get_by_role("link", name="All jobs").click()
    expect(page.locator("#page-number")).to_have_text("Page 2")
    expect(page.get_by_label("Filter by name")).to_have_value("eek")


def test_an_infeasible_job_shows_no_bound_and_says_when_its_explanation_waits(page, empty_service):
    job = ended(empty_service.client, INFEASIBLE)
    empty_service.redis.set("rq:suspended", 1, ex=120)
    show(page, job)
    expect(page.locator("#findings")).to_contain_text("Waiting for a worker")
    empty_service.redis.delete("rq:suspended")
    expect(page.locator("#findings dd")).to_have_text(["line 1", "line 2"])
    assert "bound" not in page.locator("#job").inner_text().lower()


def test_an_error_goes_with_its_cause_and_says_nothing_of_curl(page, client, complaints):
    solve(page, b"h 1 x 0")
    expect(page.locator("#refusal")).to_contain_text("line 1")
    expect(page.locator("#refusal")).not_to_contain_text("curl")
    page.get_by_label("Time limit").fill("5")
    expect(page.locator("#refusal")).to_be_hidden()

    show(page, client.submit(endless().file))
    page.context.set_offline(True)
    button(page, "Cancel").click()
    for notice in ("#job-error", "#away"):
        expect(page.locator(notice)).to_contain_text("cannot be reached")
    page.context.set_offline(False)
    expect(page.locator("#job-error")).to_be_hidden()
    forgive(complaints, "status of 422|net::ERR_")


def test_show_more_keeps_the_focus_and_right_to_left_text_runs_so(page):
    model = corehit.Model()
    for number in range(12):
        wish = model.boolean(f"x{number}")
        model.require(~wish)
        model.prefer(wish, f"שלום {number}!")
    solve(page, json.dumps(model.to_json()).encode())
    button(page, "Show 2 more").first.press("Enter")
    expect(page.locator("#findings dl > :nth-child(11)").first).to_be_focused()
    expect(page.locator("#findings dt").first).to_have_css("direction", "rtl")
    expect(page.locator("#findings dd").first).to_have_css("direction", "ltr")
