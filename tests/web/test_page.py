import io
import json
import re
from dataclasses import fields

import pytest
from playwright.sync_api import expect

import corehit
from benchmarks.service.cluster import until
from benchmarks.service.formulas import Sample, endless
from corehit.base.options import Options
from corehit.engines import ENGINES
from corehit_app.web.examples import EXAMPLES
from tests.web.controls import button, choose, download, forgive, solve

MARKUP = "<script>alert(1)</script>"
SMALL = Sample.draw(2, variables=8, soft=60, hard=4)


def figure(page, term):
    return page.locator("#figures div", has=page.get_by_text(term, exact=True)).locator("dd")


def test_a_job_is_watched_cancelled_resumed_and_downloaded(page, client):
    blocker, sample = client.submit(endless(1).file), endless()
    solve(page, sample.text)
    expect(page.locator("#headline")).to_have_text("Waiting for a worker")
    expect(page.locator("#glance")).to_have_text("1 of 1 worker busy1 running1 queued")
    expect(page.locator("#chart")).to_be_hidden()

    blocker.cancel()
    line = page.locator("#chart .upper")
    expect(line).to_have_attribute("d", re.compile("H"))
    expect(line).not_to_have_attribute("d", line.get_attribute("d"))
    expect(page.locator("#legend")).to_contain_text(re.compile("|".join(ENGINES)))

    button(page, "Cancel").click()
    expect(page.locator("#state")).to_have_text("Cancelled")
    page.get_by_label("More seconds").fill("0.5")
    button(page, "Give more time").click()
    expect(page.locator("#state")).to_have_text("Feasible")
    expect(page.locator("#time")).to_contain_text("%")

    job = client.job(page.url.rpartition("/")[2])
    assert job.to_json()["attempts"] == 2
    best = json.loads(download(page, "Download JSON"))
    assert sample.cost(best["assignment"]) == job.bounds.upper_bound
    assert f"\no {best['cost']}\n" in download(page, "Download text")
    expect(figure(page, "Best cost (upper bound)")).to_have_text(f"{best['cost']:,}")
    expect(page.locator(".numbers li").first).to_have_text(str(best["violated"][0]))


def test_a_name_shows_as_typed_and_the_options_reach_the_job(page, client):
    page.goto("/")
    page.get_by_text("More options").click()
    for option in fields(Options):
        expect(page.locator(f"#option-{option.name}")).to_be_visible()
    expect(page.locator("#option-engine option")).to_have_text(["hybrid", *ENGINES])
    choose(page, SMALL.text)
    page.get_by_label("Engine").select_option("oll")
    for label, text in [("Name", MARKUP), ("Tags", "<b>&a=1"), ("Seed", str(2**64 - 1))]:
        page.get_by_label(label, exact=True).fill(text)
    button(page, "Solve").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    expect(page.locator("#meaning")).to_have_text(f"No solution costs less than {SMALL.optimum}.")
    expect(page.locator("#details")).to_contain_text(f"EngineollSeed{2**64 - 1}Tags<b>&a=1")
    expect(button(page, "Give more time")).to_be_hidden()
    page.get_by_role("link", name="All jobs").click()
    expect(page.locator("#rows strong")).to_have_text(MARKUP)


@pytest.mark.parametrize(
    ("weight", "shown"),
    [
        ("9007199254740993", "9,007,199,254,740,993"),
        ("900719925474099.31", "900,719,925,474,099.31"),
    ],
)
def test_costs_are_exact_and_fit_a_phone(page, client, weight, shown):
    page.set_viewport_size({"width": 340, "height": 700})
    job = client.submit(io.BytesIO(f"h -1 0\n{weight} 1 0\n".encode()), name="w" * 200)
    for address, place in [("/", "#rows"), (f"/#/jobs/{job.id}", "#step")]:
        page.goto(address)
        expect(page.locator(place)).to_contain_text(shown)
        assert page.evaluate("document.documentElement.scrollWidth") == 340
    expect(figure(page, "Lower bound")).to_have_text(shown)


def test_the_chart_tells_apart_costs_that_a_double_cannot(page):
    page.goto("/")
    heights = page.evaluate(
        "async (costs) => costs.map((await import('/page/axes.js')).costAxis(costs, 4).at)",
        [str(2**63 + more) for more in (0, 1, 2)],
    )
    assert heights == [0, 0.5, 1]


def test_labels_and_values_show_as_typed(page):
    model = corehit.Model()
    choice = model.choice("<b>", ["<i>", "other"])
    model.require(choice == "<i>")
    model.prefer(choice == "other", MARKUP, weight=2**53 + 1)
    solve(page, json.dumps(model.to_json()).encode())
    expect(page.locator("#findings dt")).to_have_text([MARKUP, "<b>"])
    expect(page.locator("#findings dd")).to_have_text(["9,007,199,254,740,993", "<i>"])


def test_a_conflict_is_explained_by_label_or_by_line(page):
    page.goto("/")
    page.get_by_text("Exam week").click()
    button(page, "Solve").click()
    expect(page.locator("#headline")).to_have_text("There is no solution")
    expect(page.locator("#findings dt")).to_have_text(
        [re.compile(word) for word in ("science", "lab", "technician", "specimens")]
    )
    solve(page, b"h 1 0\nh 2 0\nh -1 0\n")
    expect(page.locator("#findings dd")).to_have_text(["line 1", "line 3"])


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_is_a_formula_with_something_to_decide(name):
    assert corehit.read(io.BytesIO(EXAMPLES[name].write().encode())).variable_count > 10


def test_a_dropped_file_that_is_malformed_is_refused_with_its_line(page, complaints):
    page.goto("/")
    expect(page.get_by_label("Time limit")).to_be_visible()
    dragged = page.evaluate_handle("new DataTransfer()")
    dragged.evaluate("(it, text) => it.items.add(new File([text], 'bad'))", "h 1 0\nh <i> 0\n")
    page.dispatch_event("body", "drop", {"dataTransfer": dragged})
    button(page, "Solve").click()
    expect(page.locator("#refusal")).to_contain_text(re.compile("line 2.*<i>"))
    page.goto("/#/jobs/gone")
    expect(page.locator("#job-error")).to_contain_text("no such job")
    forgive(complaints, "status of (422|404)")


def test_the_list_filters_and_pages(page, client):
    for number in range(12):
        client.submit(endless().file, name=f"job {number}", tags=["odd"] if number % 2 else None)
    page.goto("/")
    names = page.locator("#rows strong")
    expect(names).to_have_text([f"job {number}" for number in range(11, 1, -1)])
    button(page, "Older").click()
    expect(names).to_have_text(["job 1", "job 0"])
    button(page, "Newer").click()
    expect(names).to_have_count(10)
    page.get_by_label("Filter by state").select_option("running")
    expect(names).to_have_text(["job 0"])
    page.get_by_label("Filter by tag").fill("odd")
    expect(page.get_by_text("No job matches.")).to_be_visible()
    page.get_by_label("Filter by state").select_option("queued")
    page.get_by_label("Filter by name").fill("job 3")
    expect(names).to_have_text(["job 3"])


def test_the_keyboard_is_enough(page):
    def tab_to(selector):
        is_there = page.locator(f"{selector}:focus").count
        assert any(page.keyboard.press("Tab") or is_there() for _ in range(20))

    page.goto("/")
    expect(page.get_by_label("Time limit")).to_be_visible()
    tab_to(".example input")
    page.keyboard.press("Space")
    tab_to("#solve")
    page.keyboard.press("Enter")
    expect(page.locator("#name")).to_be_focused()
    expect(page.locator("#step")).to_contain_text("Last step")
    tab_to("#chart")
    page.keyboard.press("Home")
    expect(page.locator("#chart")).to_have_attribute("aria-valuenow", "1")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#step")).to_have_text(re.compile(r"^\w+ (found|raised)"))


def test_the_page_forbids_what_is_not_its_own(empty_service):
    policy = empty_service.http.get("/").headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    for path in ("/page/..%2Fexamples.py", "/page/nothing.js", "/page/examples/nothing"):
        assert empty_service.http.get(path).status_code == 404


def test_the_page_rides_out_a_restart_and_takes_a_key(page, empty_service, complaints):
    page.goto("/")
    expect(page.locator("#no-rows")).to_contain_text("No jobs yet")
    empty_service.api.kill()
    expect(page.locator("#away")).to_contain_text("cannot be reached")
    empty_service.restart_api(api_keys="secret")
    with corehit.Client(empty_service.url, api_key="secret") as client:
        job = client.submit(SMALL.file, name="mine")
        until(lambda: job.refresh().has_ended)
    for key, complaint in [("wrong", "This key is not known."), ("secret", None)]:
        page.get_by_label("Key", exact=True).fill(key)
        button(page, "Use this key").click()
        if complaint:
            expect(page.locator("#key-error")).to_have_text(complaint)
    expect(page.locator("#away")).to_be_hidden()
    page.get_by_role("link", name="mine").click()
    page.reload()
    expect(page.locator("#chart")).to_contain_text("Optimum")
    assert json.loads(download(page, "Download JSON"))["cost"] == SMALL.optimum
    forgive(complaints, "net::ERR_|status of 401")
