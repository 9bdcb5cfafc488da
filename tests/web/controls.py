"""Finding and using the parts of the page."""

import io
import re

from playwright.sync_api import expect

from benchmarks.service.cluster import until


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def choose(page, text, name="problem.wcnf"):
    page.locator("#file").set_input_files({"name": name, "mimeType": "text/plain", "buffer": text})


def open_form(page):
    page.goto("/")
    expect(page.get_by_label("Time limit")).to_be_visible()


def solve(page, text):
    open_form(page)
    choose(page, text)
    button(page, "Solve").click()


def show(page, job):
    page.goto(f"/#/jobs/{job.id}")
    expect(page.locator("#headline")).to_be_visible()


def ended(client, text, **options):
    job = client.submit(io.BytesIO(text), **options)
    until(lambda: job.refresh(60).has_ended)
    return job


def download(page, name):
    with page.expect_download() as started:
        button(page, name).click()
    return started.value.path().read_text()


def forgive(complaints, cause):
    """The browser itself logs each request that fails."""
    complaints[:] = [line for line in complaints if not re.search(cause, line)]
