import json
import re

import numpy as np
from numpy.testing import assert_allclose

from tests.support.calls import array, ask, codes, example_requests


def test_evaluating_on_a_pole_and_in_time():
    matrices = {name: {"re": [[x]], "im": [[0]]} for name, x in zip("EABCD", (1, -2, 1, 1, 0), strict=True)}
    model = {"format_version": 1, "order": 1, "real": True, **matrices}
    answer = ask("evaluate", model=model, points=[[-2, 0], [0, 0]], times=[0, 1])
    assert_allclose(array(answer["response"]), [np.nan, 0.5])
    assert codes(answer) == {"singular_at_test_points"}
    assert_allclose([answer["step"], answer["impulse"]], [[0, (1 - np.exp(-2)) / 2], [1, np.exp(-2)]], atol=1e-14)


def test_an_export_is_a_named_file_with_its_warnings(http):
    response = http.post("/v1/export", json=example_requests()["export"] | {"name": "a\r\nb: ç"})
    assert re.fullmatch(r'attachment; filename="\w+\.\w+"', response.headers["content-disposition"])
    assert "name_changed" in [warning["code"] for warning in json.loads(response.headers["loewner-warnings"])]
