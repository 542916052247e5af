import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.client import Model
from loewner.schemas.model import ModelDocument
from tests.support.calls import W, array, ask, refusal


def frozen(version):
    return json.loads((Path(__file__).parents[1] / "data" / f"model-version-{version}.json").read_text())


FROZEN = frozen(1)


@pytest.mark.parametrize(("version", "delay"), [(1, 0.25), (2, -0.25)])
def test_a_document_of_each_version_opens_whole(version, delay):
    s, document = W[:, None, None], frozen(version)
    expected = np.exp(-delay * s) * ([[1], [2]] / (s * s + 0.2 * s + 1) + [[0.5], [0]] + s * [[0], [3]])
    assert_allclose(array(ask("evaluate", model=document, points={"rad_s": W.imag.tolist()})["response"]), expected)
    assert ModelDocument.of(ModelDocument.model_validate(document).for_core()).model_dump() == document
    assert Model.from_document(document).to_document() == document


def test_a_document_from_the_future_is_refused_plainly():
    problem = refusal("evaluate", model=FROZEN | {"format_version": 3, "novelty": 1}, points={"hz": [1]})
    assert problem["code"] == "unsupported_version"
    assert "newer release" in problem["detail"]


@pytest.mark.parametrize(
    ("change", "field"),
    [({"order": 3}, "E"), ({"delay": -1}, "delay"), ({"D": {"re": [[0], [0]], "im": [[1], [0]]}}, "real")],
)
def test_a_document_at_odds_with_itself(change, field):
    assert refusal("evaluate", model=FROZEN | change, points={"hz": [1]})["errors"][0]["loc"] == ["model", field]
