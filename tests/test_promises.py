"""A program written against a release keeps working. That its saved models open is in schemas/test_model.py."""

import json
from copy import deepcopy
from pathlib import Path

import pytest

from tests.support import surface
from tests.support.compatibility import UNLISTED, broken, broken_routes

RELEASES = sorted((Path(__file__).parent / "data").glob("release-*"))
GONE = object()
NUMBER, NULL = {"type": "number"}, {"type": "null"}
# With sigma, which was required, the default is still relative: see schemas/test_noise.py.
SAME_FOR_OLD_REQUESTS = {"post /v1/interpolate.noise has another default"}
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def frozen(part, release=RELEASES[0]):
    return json.loads((release / f"{part}.json").read_text(encoding="utf-8"))


def broken_commands(old, new):
    return [fault for name in old for fault in broken(old[name], new.get(name, {}), name)]


@each_release
def test_the_routes_and_their_fields_stay(release):
    assert set(broken_routes(frozen("openapi", release), surface.openapi())) <= SAME_FOR_OLD_REQUESTS


@each_release
def test_the_forms_that_a_release_offered_are_still_taken(release, http):
    bodies = {path: x["post"]["requestBody"] for path, x in frozen("openapi", release)["paths"].items() if "post" in x}
    for path in ("/v1/files/read", "/v1/files/fit", "/v1/files/interpolate"):
        if offered := bodies[path]["content"].get(UNLISTED):
            assert http.post(path, data=offered["example"]).status_code == 200


def test_d_must_stay_required_and_a_new_form_of_answer_needs_a_new_option():
    old, new = frozen("openapi"), surface.openapi()
    assert "D is no longer required" in "".join(
        broken_routes(old, edited(new, "ModelDocument dependentRequired", GONE))
    )
    whole, short = {"$ref": "#/components/schemas/FitAnswer"}, {"type": "object"}
    for more, breaks in (({}, True), ({"x-only-with": "short"}, False)):
        place = "paths /v1/fit post responses 200 content application/json schema"
        assert any(broken_routes(old, edited(old, place, {"anyOf": [whole, short | more]}))) == breaks


@each_release
def test_the_commands_and_their_flags_stay(release):
    assert broken_commands(frozen("flags", release), surface.flags()) == []


@each_release
def test_the_python_names_the_settings_and_the_limits_stay(release):
    assert set(frozen("names", release)) - set(surface.names()) == set()


def edited(document, path, value):
    """A copy with one item set or removed. A path that starts with a schema's name is under `components`."""
    place = document = deepcopy(document)
    *steps, last = (f"components schemas {path}" if path[0].isupper() else path).split()
    for step in steps:
        place = place[int(step) if isinstance(place, list) else step]
    if value is GONE:
        del place[int(last) if isinstance(place, list) else last]
    else:
        place[last] = value
    return document


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("paths /v1/new", {}),
        ("FitRequest properties tolerance", NUMBER),
        ("InterpolateRequest required", ["points", "values"]),
        ("InterpolateRequest properties sigma", {"anyOf": [NUMBER | {"minimum": 0}, {"type": "array"}, NULL]}),
        ("FitRequest properties delay oneOf 0 minimum", GONE),
        ("StudyRequest properties replicates maximum", 10**6),
        ("StudyRequest properties seed type", "number"),
        ("StudyRequest properties noise enum", ["relative", "absolute", "mixed"]),
        ("Quality properties worst", NUMBER),
        ("Quality properties chi_square", NUMBER),
    ],
)
def test_an_addition_passes(path, value):
    old = frozen("openapi")
    assert list(broken_routes(old, edited(old, path, value))) == []


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("paths /v1/fit", GONE, "/v1/fit is gone"),
        ("paths /v1/files/fit post requestBody content multipart/form-data", GONE, "lost multipart"),
        ("FitRequest properties stable", GONE, "stable is gone"),
        ("FitRequest properties stable default", False, "another default"),
        ("FitRequest required", ["points", "values", "order"], "order is now required"),
        ("FitRequest properties sigma", NUMBER | {"default": None}, "sigma has another type"),
        ("StudyRequest properties replicates maximum", 5, "tighter maximum"),
        ("StudyRequest properties sigmas items exclusiveMinimum", 1, "sigmas[] has a tighter"),
        ("StudyRequest properties noise enum", ["relative"], "fewer values"),
        ("ExportRequest properties name pattern", "^a", "new pattern"),
        ("Decibel properties phase_rad", GONE, "phase_rad is gone"),
        ("Mode properties q", GONE, "modes[].q is gone"),
        ("Quality properties rms_error", {"anyOf": [NUMBER, NULL]}, "rms_error has another type"),
        ("Quality properties verdict enum", ["poor_fit"], "lost a value"),
        ("Quality required", [], "verdict is no longer required"),
    ],
)
def test_a_removal_or_a_narrowing_is_caught(path, value, words):
    old = frozen("openapi")
    assert words in "\n".join(broken_routes(old, edited(old, path, value)))


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("study", GONE, "--seed is gone"),
        ("fit properties --no-stable", GONE, "--no-stable is gone"),
        ("fit properties --order enum", ["1", "1024"], "--order takes fewer"),
        ("fit properties --noise enum", ["relative"], "--noise takes fewer"),
        ("fit required", ["files", "--sigma"], "--sigma is now required"),
    ],
)
def test_a_lost_or_narrowed_flag_is_caught(path, value, words):
    old = frozen("flags")
    assert words in "\n".join(broken_commands(old, edited(old, path, value)))
