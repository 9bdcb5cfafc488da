"""Configuring, repairs, alternatives and trade-offs."""

import io
import json
import re
from itertools import combinations

import pytest
from playwright.sync_api import expect

import corehit
from benchmarks.service.cluster import until
from corehit_app.web.examples import EXAMPLES
from tests.web.controls import button, choose, download, ended, forgive, open_form, show

VAN = EXAMPLES["camper_van.json"].write().encode()
MARKUP = "<img src=x>"


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def row(page, name):
    return page.get_by_role("group", name=name, exact=True)


def value(page, name, text):
    return button(row(page, name), text)


def configure(page, job):
    show(page, job)
    open_tab(page, "Configure")
    wait_for_answers(page)


def wait_for_answers(page):
    for part in ("#variables", "#outcome"):
        expect(page.locator(part)).to_have_attribute("aria-busy", "false")


def as_json(model):
    return json.dumps(model.to_json()).encode()


@pytest.fixture
def van(client):
    return ended(client, VAN)


def test_a_choice_gives_the_optimum_what_is_forced_and_why(page, van, client):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    show(page, van)
    expect(page.locator("#ranks td")).to_have_text(["6", "6", "52,800", "52,800"])
    expect(page.locator("#findings")).to_contain_text("Price56,800")
    assert not any(re.search("consequences|repairs|alternatives|tradeoffs", url) for url in asked)

    open_tab(page, "Configure")
    wait_for_answers(page)
    value(page, "Shower", "yes").press("Enter")
    expect(page.locator("#verdict b")).to_have_text("9 in rank 1, 51,300 in rank 2")
    expect(page.locator(".impossible")).to_have_text(["short", "flat", "pop-up", "4", "5", "no"])
    expect(row(page, "Roof")).to_contain_text("was pop-up")
    expect(value(page, "Shower", "yes")).to_be_focused()

    reason = page.locator("#reason dt")
    button(page, "Roof is forced. Why?").press("Enter")
    expect(reason).to_have_text(["Shower = yes", "A shower needs the high roof"])
    page.keyboard.press("Escape")
    value(page, "Body", "short").click()
    expect(reason.last).to_have_text("The high roof fits only the long body")
    button(page, "Take back Shower, and choose Body = short").click()
    expect(page.locator("#chosen li")).to_have_text(["Body = short"])
    expect(page.locator(".impossible")).to_have_text(["high", "5", "yes"])
    button(page, "Undo").click()
    button(page, "Take back Shower = yes").press("Enter")
    expect(page.locator("#verdict b")).to_have_text("6 in rank 1, 52,800 in rank 2")
    expect(page.get_by_role("tab", name="Configure")).to_be_focused()
    until(lambda: [job.id for job in client.jobs()] == [van.id])


def test_a_slow_answer_does_not_overwrite_a_newer_one(page, van):
    configure(page, van)
    held = []
    page.route("**/derive", lambda route: held.append((route, route.fetch())), times=1)
    value(page, "Shower", "yes").click()
    until(lambda: page.evaluate("true") and held)
    button(page, "Take back Shower").click()
    value(page, "Tow bar", "yes").click()
    expect(page.locator(".impossible")).to_have_text(["electric"])
    wait_for_answers(page)
    shown = page.locator("#configure").inner_text()
    route, response = held[0]
    with page.expect_request(lambda r: r.method == "DELETE" and response.json()["id"] in r.url):
        route.fulfill(response=response)
    assert page.locator("#configure").inner_text() == shown


def test_choices_that_conflict_are_explained_and_a_kept_job_starts_from_its_own(page, van):
    configure(page, van)
    for name, text in [("Tow bar", "yes"), ("Engine", "diesel"), ("Engine", "electric")]:
        value(page, name, text).click()
    expect(page.locator("#outcome dt")).to_have_text(
        ["Tow bar = yes", "Engine = electric", "The electric van may not tow"]
    )
    button(page, "Take back Engine").click()
    button(page, "Keep as a job").click()
    expect(page.locator("#findings")).to_be_visible()
    open_tab(page, "Configure")
    expect(page.locator("#chosen li")).to_have_text(["Tow bar = yes"])
    expect(value(page, "Engine", "electric")).to_have_class("impossible")
    button(page, "Take back Tow bar").click()
    expect(value(page, "Engine", "electric")).to_have_class("best")


def test_repairs_alternatives_and_the_front_open_their_solutions_on_a_phone(page, van):
    page.set_viewport_size({"width": 340, "height": 700})
    configure(page, van)
    value(page, "Shower", "yes").click()
    open_tab(page, "Repairs")
    expect(page.locator("#repairs summary > span")).to_have_text(
        [
            "Give up Sleep four; Tow a boat; Fit a parking space",
            "Give up Sleep four; Drive electric; Fit a parking space",
        ]
    )
    page.locator("#repairs summary").last.press("Enter")
    expect(page.locator("#repairs .parts")).to_contain_text("Enginediesel")

    open_tab(page, "Alternatives")
    page.get_by_label("Distance", exact=True).fill("3")
    page.keyboard.press("Enter")
    expect(page.locator("#alternatives summary > span").nth(1)).to_have_text(
        re.compile(r"As the first, but .*; .*; ")
    )

    open_tab(page, "Trade-offs")
    expect(page.locator("#tradeoffs-answer")).to_contain_text("4 points. There are no others.")
    page.get_by_role("radio", name="Price 53,100, Comfort 10").click()
    expect(page.locator("#tradeoffs .parts")).to_contain_text("KitchennoSolar panelsyes")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#point")).to_have_text("Price 54,400, Comfort 12")
    expect(page.locator("#tradeoffs .parts")).to_contain_text("KitchenyesSolar panelsno")
    for tab in ("Configure", "Repairs", "Alternatives", "Trade-offs"):
        open_tab(page, tab)
        assert page.evaluate("document.documentElement.scrollWidth") == 340


def test_a_large_feature_model_is_searched_and_shows_few_rows(page):
    names = "".join(f"c {number} feature{number}\n" for number in range(1, 6001))
    rules = "".join(f"-{number} {number // 2} 0\n" for number in range(2, 6001))
    open_form(page)
    choose(page, f"{names}p cnf 6000 5999\n{rules}".encode(), "features.dimacs")
    page.get_by_text("More options").click()
    page.get_by_label("Hard CNF").select_option("yes")
    button(page, "Solve").click()
    open_tab(page, "Configure")
    expect(page.locator("#variables li")).to_have_count(30)
    search = page.locator("#finding input")
    search.fill("4096 FEAT")
    value(page, "feature4096", "yes").click()
    search.fill("")
    page.get_by_label("Which variables").select_option("forced")
    expect(page.locator("#variables li bdi:first-child")).to_contain_text(
        [f"feature{2**power}" for power in range(12)]
    )
    expect(page.locator("#forced-note")).to_have_text("12 values forced.")
    button(page, "feature2048 is forced. Why?").click()
    expect(page.locator("#reason dt")).to_have_text(
        ["feature4096 = yes", "~feature4096 | feature2048"]
    )


def test_wide_variables_have_fields_and_names_stay_text(page, client, complaints):
    model = corehit.Model()
    size, colour = model.integer("__proto__", 0, 50), model.choice(MARKUP, [*"abcdefghi", MARKUP])
    model.require((colour == MARKUP).implies(size >= 40), f"{MARKUP} is large")
    model.minimise(size, "size")
    model.require((model.choice("part", [1, 2**60 + 1]) != 1).implies(size == 45))
    configure(page, ended(client, as_json(model)))
    row(page, MARKUP).get_by_role("combobox").select_option(label=MARKUP)
    expect(row(page, "__proto__")).to_contain_text("40 to 50")
    wait_for_answers(page)
    field = row(page, "__proto__").get_by_role("spinbutton")
    for text, answer in [("7", f"{MARKUP} is large"), ("99", "from 0 to 50")]:
        field.fill(text)
        field.press("Enter")
        expect(page.locator("#reason")).to_contain_text(answer)
        button(page, "Close").click()
        expect(field).to_have_value("40")
    field.fill("45")
    field.press("Enter")
    expect(page.locator("#verdict b")).to_have_text("45")
    expect(page.locator("#chosen li")).to_have_text([f"{MARKUP} = {MARKUP}", "__proto__ = 45"])
    expect(field).to_be_focused()
    value(page, "part", str(2**60 + 1)).click()
    button(page, "Take back __proto__").click()
    expect(button(page, "__proto__ is forced. Why?")).to_be_visible()
    forgive(complaints, "status of 422")


def test_clauses_are_certified_and_configured_by_number(page):
    open_form(page)
    choose(page, b"h -1 2 0\n3 -2 0\n1.5 1 0\n")
    page.get_by_text("More options").click()
    page.get_by_label("Certificate").select_option("yes")
    button(page, "Solve").click()
    proof, clauses = (download(page, re.compile(name)) for name in ("^Certificate", "^Clause form"))
    assert proof.startswith("pseudo-Boolean proof")
    assert corehit.read(io.BytesIO(clauses.encode())).weights.tolist() == [30, 15]

    open_tab(page, "Configure")
    value(page, "1", "yes").click()
    expect(page.locator("#verdict b")).to_have_text("3")
    button(page, "2 is forced. Why?").click()
    expect(page.locator("#reason dt")).to_have_text(["1 = yes", "-1 2 0"])
    button(page.locator("#reason"), "Take back 1, and choose 2 = no").click()
    open_tab(page, "Repairs")
    expect(page.locator("#repairs summary > span")).to_have_text(["Give up soft clause 2"])
    expect(page.get_by_role("tab", name="Trade-offs")).to_be_hidden()


def test_an_incomplete_answer_says_so_rules_nothing_out_and_can_get_more_time(page, client):
    model = corehit.Model()
    crowded, sits = model.boolean("crowded"), model.booleans("sits", (15, 14))
    for pigeon in range(15):
        model.require(crowded.implies(corehit.any_of(sits[pigeon])))
    for one, other in combinations(range(15), 2):
        model.require([~sits[one, hole] | ~sits[other, hole] for hole in range(14)])
    model.prefer(crowded)
    job = ended(client, as_json(model), target=1)
    # A short limit for the questions alone. On a busy machine it might not do for the job.
    page.route(
        re.compile(r"/(consequences|repairs)\?(?!.*time_limit)"),
        lambda route: route.continue_(url=f"{route.request.url}&time_limit=0.2"),
    )
    configure(page, job)
    expect(page.locator("#forced-note")).to_contain_text("This is incomplete")
    expect(value(page, "crowded", "yes")).not_to_have_class("impossible")
    open_tab(page, "Repairs")
    expect(page.locator("#repairs-answer")).to_contain_text("A limit cut this short")
    with page.expect_request(re.compile(r"/repairs\?.*time_limit=1200")):
        button(page.locator("#repairs"), "Try for 1,200 s").click()
