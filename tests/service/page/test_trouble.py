"""Bad and ambiguous input, and a service that is slow, busy or locked."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from loewner.formats.reading.tables.columns import ROLES
from tests.service.page.driving import cell, cell_table
from tests.support.serving import running_service

MARKUP = "<img src=x onerror=alert(1)><a href='//x'>y<b>"


def test_errors_stand_beside_their_inputs_and_no_old_answer_stays(screen):
    screen.refusals = {415, 422}
    screen.upload("cell.csv", cell_table())
    screen.settles()
    screen.tab("fit")
    for text, by_the_page in (("many", True), ("150", False)):
        field = screen.enter("#fit-form", "order", text)
        screen.settles()
        assert ("whole number" in screen.page.inner_text("#fit-form .field:has([name=order]) .error")) == by_the_page
        expect(field).to_have_attribute("aria-invalid", "true")
        expect(screen.page.locator("#fit-result .verdict")).to_have_count(0)
    screen.enter("#fit-form", "order", "auto")

    screen.page.get_by_label("Band from").fill("9 kHz")
    screen.press("Apply")
    expect(screen.page.locator("#scope-form .error:visible")).to_have_count(1)
    screen.press("Back to the whole sweep")
    expect(screen.page.locator("#fit-result .verdict")).to_be_visible()

    screen.upload("mask.json", "{", "#mask-file")
    screen.sees("#limits-form", "not JSON")
    screen.upload(
        "mask.json", json.dumps([{"reading": "q_loaded", "min": 1}, {"reading": MARKUP[:30], "min": 1}]), "#mask-file"
    )
    expect(screen.page.locator("[name='mask.1'] .error:visible")).to_have_count(1)
    screen.sees("[name='mask.1']", MARKUP[:30])

    screen.upload("photo.png", b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    expect(screen.page.locator("#read-error")).not_to_be_empty()
    expect(screen.page.locator("#downloads")).to_be_hidden()

    screen.page.get_by_text("Paste a table").click()
    screen.page.get_by_label("The table").fill(cell_table())
    screen.press("Read the table")
    expect(screen.fact("#guarantee-result .verdict.good", "Poles")).to_have_text("1")
    expect(screen.page.locator(".error:visible")).to_have_count(0)


def test_markup_in_a_name_and_headings_stays_text_and_columns_can_be_chosen(screen):
    screen.refusals, page = {422}, screen.page
    headings = ";".join(f"{MARKUP}{k}" for k in "123")
    rows = [f"{row};{row.partition(';')[2]}" for row in cell_table().splitlines()[1:]]
    screen.upload(f"{MARKUP}.csv", "\n".join([f"{headings};{MARKUP}4;{MARKUP}5", *rows]))
    screen.sees("#question", f"{MARKUP}2")
    screen.sees("#source", f"{MARKUP}.csv")
    expect(page.locator("img, b")).to_have_count(0)
    offered = page.get_by_label("Role of column 1").locator("option").all_inner_texts()
    assert set(offered).isdisjoint(ROLES)  # each is in words
    for k, role in enumerate(["khz", "re", "-im", "re", "-im"], 1):
        page.get_by_label(f"Role of column {k}").select_option(role)
    screen.press("Read the file this way")
    hz, degrees = screen.series("#fit-result .phase")["Model"]
    assert degrees == pytest.approx(np.angle(cell(hz / 1000), deg=True), abs=0.3)

    screen.upload("spare.csv", "\n".join(["freq/Hz;Re(Z)/Ohm;-Im(Z)/Ohm;<b>`order` sigma</b>;<a href=q>1</a>", *rows]))
    screen.sees("#guarantee-result .notes", "<b>`order` sigma</b>")
    expect(page.locator("img, b, main a")).to_have_count(0)


def test_the_page_asks_for_the_sweep_and_for_the_decimal_mark(screen):
    screen.refusals = {422}
    screen.upload("two.csv", cell_table() + "\n" + cell_table(hz=np.geomspace(2, 2e3, 30)))
    screen.page.get_by_label("Sweep", exact=True).select_option("2")
    screen.press("Read the file this way")
    expect(screen.fact("#guarantee-result", "Samples")).to_contain_text("30")

    rows = [f"{f},000;{z.real:.3f};{z.imag:.3f}" for f in range(10, 400, 10) for z in [cell(f)]]
    screen.upload("commas.csv", "\n".join(["f/Hz;Re(Z)/Ohm;Im(Z)/Ohm", *rows]).replace(".", ",").replace(";", "\t"))
    screen.page.locator("#question").get_by_label("Decimal mark").select_option("comma")
    screen.press("Read the file this way")
    screen.sees("#source", "10 Hz to 390 Hz")


def test_passes_that_differ_are_never_green_and_one_can_be_picked(screen):
    screen.upload("cycled.csv", cell_table() + cell_table(scale=1.02).partition("\n")[2])
    screen.sees("#guarantee-result .verdict", "Sweep or pass")
    screen.settles()
    expect(screen.page.locator("#models .good")).to_have_count(0)
    for number, scale in (("2", 1.02), ("1", 1)):
        screen.page.select_option("#pass", number)
        screen.settles()
        hz, size = screen.series("#guarantee-result .verdict.good ~ * .magnitude")["Model"]
        assert size == pytest.approx(scale * abs(cell(hz)), rel=3e-3)


def test_a_late_answer_never_replaces_a_newer_one(screen):
    # The first fit arrives whole, and is handed over only after the second is on the screen.
    screen.page.evaluate("""() => {
      const original = fetch;
      window.fetch = async (url, options) => {
        if (!url.endsWith("files/fit") || window.release) return original(url, options);
        const answer = await (await original(url, { ...options, signal: null })).json();
        await new Promise((resolve) => (window.release = resolve));
        return { ok: true, json: async () => answer };
      };
    }""")
    screen.upload("cell.csv", cell_table())
    screen.tab("fit")
    while not screen.page.evaluate("'release' in window"):
        screen.sees("#fit-progress", "Fitting")
    screen.enter("#fit-form", "order", "3")
    expect(screen.fact("#fit-result", "Poles")).to_have_text("3")
    screen.page.evaluate("() => { release(); return new Promise((done) => setTimeout(done, 50)); }")
    assert screen.fact("#fit-result", "Poles").inner_text() == "3"


def test_a_key_and_a_busy_service_under_a_proxy_prefix(visit):
    with running_service(workers=1, api_key="open-sesame") as (url, _):
        screen = visit("about:blank")
        screen.url, screen.refusals, page = f"{url}/lab/", {401, 503}, screen.page
        busy = [{"status": 503, "headers": {"Retry-After": "1"}, "json": {"code": "overloaded", "detail": "Busy."}}]

        def proxy(route):
            if route.request.url.endswith("files/interpolate") and busy:
                route.fulfill(**busy.pop())
            else:
                route.continue_(url=route.request.url.replace("/lab/", "/"))

        page.route("**/lab/**", proxy)
        page.goto(screen.url)
        screen.press("Battery cell")
        screen.enter("#key-form", "key", "wrong")
        screen.sees("#key-error", "refused")
        screen.enter("#key-form", "key", "open-sesame")
        command = page.text_content("#guarantee-result pre")
        assert not busy
        assert f"{url}/lab/v1/files/interpolate" in command
        assert "$LOEWNER_API_KEY" in command
        assert "sesame" not in page.content()
