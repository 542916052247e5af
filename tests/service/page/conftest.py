import pytest
from playwright.sync_api import expect

from tests.service.page.driving import PATIENCE_MS, Visit
from tests.support.browser import chromium

expect.set_options(timeout=PATIENCE_MS)


# Not for the whole session: Playwright keeps an event loop running, beside which no other test could start one.
@pytest.fixture(scope="module")
def browser(program):
    with chromium(program("chromium")) as browser:
        yield browser


@pytest.fixture
def visit(browser):
    """Open an address. Any test fails on an error in the console, or on a request that goes elsewhere."""
    visits = []

    def open_page(url, **context):
        visits.append(Visit(browser.new_page(**context), url))
        return visits[-1]

    yield open_page
    for made in visits:
        made.page.close()
    for made in visits:
        made.check_conduct()


@pytest.fixture(scope="module")
def _kept_open(browser, service):
    return Visit(browser.new_page(viewport={"width": 1366, "height": 900}), f"{service}/")


@pytest.fixture
def screen(_kept_open):
    """One page for a module, since loading plotly takes longer than most tests. Each new file starts it afresh."""
    yield _kept_open
    _kept_open.check_conduct()
