import contextlib
import os
import shutil
from functools import cache

import pytest
from playwright.sync_api import Error, expect, sync_playwright

PATIENCE = 30_000
PROGRAMS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


def launch(chromium):
    """The setting's, or one on the PATH, or Playwright's own. `make test` gets one."""
    if chosen := os.environ.get("CHROMIUM"):
        return chromium.launch(executable_path=shutil.which(chosen) or chosen, args=QUIET)
    for path in filter(None, map(shutil.which, PROGRAMS)):
        with contextlib.suppress(Error):
            return chromium.launch(executable_path=path, args=QUIET)
    return chromium.launch(args=QUIET)


# Not for the session: while Playwright is open, no other test could start an event loop.
@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        try:
            browser = launch(playwright.chromium)
        except Error as error:
            advice = "Run `make chromium`, or set CHROMIUM to its path"
            cause = f"The page's tests need Chromium. {advice}.\n{error}"
            raise pytest.fail.Exception(cause, pytrace=False) from None
        yield browser
        browser.close()


@pytest.fixture
def complaints():
    """What the browser logged as errors. A test takes out those that it asked for."""
    return []


@pytest.fixture
def client(empty_service):
    return empty_service.client


@pytest.fixture
def site(empty_service):
    return f"{empty_service.url}/"


@pytest.fixture(scope="module")
def context_of(browser):
    """Shared, as that is quicker. The page keeps nothing beyond its tab, and each test has one."""
    return cache(lambda site: browser.new_context(base_url=site))


@pytest.fixture
def page(context_of, site, complaints):
    def check_host(request):
        if not request.url.startswith(site):
            complaints.append(f"a request to {request.url}")

    with context_of(site).new_page() as page:
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", check_host)
        yield page
        page.context.set_offline(False)
    assert complaints == []
