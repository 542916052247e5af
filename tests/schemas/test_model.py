import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.schemas.model import ModelDocument
from tests.support.calls import W, array, ask, refusal

FROZEN = json.loads((Path(__file__).parents[1] / "data" / "model-version-1.json").read_text())


def test_a_version_1_document_opens_whole():
    s = W[:, None, None]
    expected = np.exp(-0.25 * s) * ([[1], [2]] / (s * s + 0.2 * s + 1) + [[0.5], [0]] + s * [[0], [3]])
    assert_allclose(array(ask("evaluate", model=FROZEN, points={"rad_s": W.imag.tolist()})["response"]), expected)
    assert ModelDocument.of(ModelDocument.model_validate(FROZEN).for_core()).model_dump() == FROZEN


def test_a_document_from_the_future_is_refused_plainly():
    problem = refusal("evaluate", model=FROZEN | {"format_version": 2, "novelty": 1}, points={"hz": [1]})
    assert problem["code"] == "unsupported_version"
    assert "newer release" in problem["detail"]


@pytest.mark.parametrize(
    ("change", "field"), [({"order": 3}, "E"), ({"D": {"re": [[0], [0]], "im": [[1], [0]]}}, "real")]
)
def test_a_document_at_odds_with_itself(change, field):
    assert refusal("evaluate", model=FROZEN | change, points={"hz": [1]})["errors"][0]["loc"] == ["model", field]
