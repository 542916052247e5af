import pytest

from loewner.core.codes import NOTES
from loewner.service.page.examples import EXAMPLES


def test_the_page_may_reach_only_its_own_origin(http):
    policy = http.get("/").headers["content-security-policy"]
    sources = {source for rule in policy.split(";") for source in rule.split()[1:]}
    assert policy.startswith("default-src 'none'; script-src 'self';")
    assert sources <= {"'none'", "'self'", "'unsafe-inline'", "data:", "blob:"}


def test_plotly_is_compressed_and_cached(http):
    first = http.get("/page/plotly.min.js")
    assert first.num_bytes_downloaded < len(first.content) / 2
    assert "max-age" in first.headers["cache-control"]
    assert http.get("/page/plotly.min.js", headers={"If-None-Match": first.headers["etag"]}).status_code == 304


@pytest.mark.parametrize("name", ["missing.js", "routes.py", "index.html"])
def test_only_assets_are_served(http, name):
    assert http.get(f"/page/{name}").json()["code"] == "not_found"


def test_the_page_is_not_part_of_the_api(http):
    assert [path for path in http.get("/openapi.json").json()["paths"] if path == "/" or "page" in path] == []


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_fits_and_each_of_its_entries_passes_the_guarantee(http, name):
    files = {"file": (name, http.get(f"/page/{name}").content)}
    assert http.post("/v1/files/fit", files=files).json()["quality"]["verdict"] == "at_noise_level"
    for entry in ("1,1", "1,2", "2,1", "2,2") if name.endswith(".s2p") else ("1,1",):
        answer = http.post("/v1/files/interpolate", files=files, data={"entry": entry}).json()
        assert answer["summary"]["passed"]
        assert {warning["code"] for warning in answer["warnings"]} <= NOTES
