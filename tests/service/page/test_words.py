"""The page's wording, with its modules called directly."""

import re

import pytest

from loewner.core.codes import NOTES
from loewner.core.decisions.readings.read import UNITS
from loewner.service.page.assets import STATIC


def call(screen, module, name, *cases):
    script = """async ([module, name, cases]) => {
      const called = (await import(`./page/${module}.js`))[name];
      const text = (x) => (name === "worded" ? x.map((part) => part.textContent ?? part).join("") : x);
      return cases.map((given) => text(called(...given)));
    }"""
    return screen.page.evaluate(script, [module, name, list(cases)])


def test_a_message_names_the_controls_and_leaves_quoted_text(screen):
    said = {
        "Set `delay=0`, or `stable=false`.": "Set Delay: 0, or Keep the model stable: off.",
        "Set `condense=true`, with no `partition`, to use it.": "Set Condense the sweep: on to use it.",
        "A fit's `band_hz` isn't wide. Leave `order` out.": "A fit's Band isn't wide. Leave Order empty.",
        "At sigma = 1, tau_2_s is not shown.": "At σ = 1, Time constant 2 is not shown.",
        "Read '`sigma` q_loaded' and `constructor`.": "Read '`sigma` q_loaded' and constructor.",
    }
    assert call(screen, "words", "worded", *([message] for message in said)) == list(said.values())


def test_every_option_that_has_a_control_is_worded_as_its_label(screen):
    names = set(re.findall(r'<(?:input|select|fieldset)[^>]* name="(\w+)"', (STATIC / "index.html").read_text("utf-8")))
    for name in names - {"key"}:
        [label] = call(screen, "words", "worded", [f"`{name}`"])
        for field in screen.page.locator(f".field:has([name={name}]), .field[name={name}]").all_text_contents():
            assert field.strip().startswith(label)


def test_every_reading_has_a_name(screen):
    assert all(call(screen, "words", "readingNamed", *([name.format(1)] for units in UNITS.values() for name in units)))


def test_the_page_folds_away_just_what_the_service_calls_a_note():
    assert set(re.findall(r'^  "(\w+)",$', (STATIC / "warnings.js").read_text("utf-8"), re.MULTILINE)) == NOTES


def test_a_value_ends_where_its_error_does(screen):
    cases = [3_987_848_381.3, 70.2, "Hz"], [925.4, 191, ""], [1_342_345, 1.04e5, ""]
    assert call(screen, "numbers", "withError", *cases) == ["3.987848381 GHz ± 70 Hz", "930 ± 190", "1340000 ± 100000"]


def test_a_value_under_its_error_is_not_determined(screen):
    cases = [5.4e-10, 1.1e-4, "Hz"], [3, None, ""], [915.031e6, 0.12e6, "Hz"], [-0.01, 0.02, "dB", True]
    shown = call(screen, "numbers", "withError", *cases)
    assert shown == ["not determined", "not determined", "915.03 ± 0.12 MHz", "−0.010 ± 0.020 dB"]


@pytest.mark.parametrize(("usable", "level"), [(True, "good"), (False, "doubtful")])
def test_the_colour_follows_use_and_not_the_verdicts_word(screen, usable, level):
    answer = {"quality": {"usable": usable, "verdict": "systematic_misfit"}, "warnings": []}
    assert call(screen, "verdicts", "fitGrade", [answer])[0][0] == level
