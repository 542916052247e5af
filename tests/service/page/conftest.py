import pytest
from playwright.sync_api import expect

from tests.service.page.driving import Visit
from tests.support.browser import chromium

expect.set_options(timeout=60_000)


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
        assert made.complaints == []
        assert [url for url in made.requested if not url.startswith((made.url, "blob:", "data:"))] == []


@pytest.fixture
def screen(visit, service):
    return visit(f"{service}/")
