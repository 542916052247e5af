"""Files as instruments wrote them, against values that were read independently."""

import json

import numpy as np
import pytest

from loewner.formats.reading import read_sweep


@pytest.fixture(scope="module")
def instruments(shared_data):
    folder = shared_data / "instruments"
    expected = json.loads((folder / "expected.json").read_text())
    return [(name, (folder / name).read_bytes(), facts) for name, facts in expected.items()]


@pytest.mark.parametrize("named", [True, False])
def test_every_file_reads_as_expected(instruments, named):
    assert len(instruments) >= 34
    for name, data, facts in instruments:
        sweep = read_sweep(data, name if named else "")
        assert sweep.values.shape == (facts["points"], facts["outputs"], facts["inputs"]), name
        assert sweep.quantity == facts["quantity"], name
        found = [sweep.hz[0], sweep.hz[-1], sweep.values[0, 0, 0], sweep.values[-1, 0, 0]]
        wanted = [
            facts["first_hz"],
            facts["last_hz"],
            complex(*facts["first_value"]),
            complex(*facts["last_value"]),
        ]
        if "first_value_21" in facts:
            found.append(sweep.values[0, 1, 0])
            wanted.append(complex(*facts["first_value_21"]))
        np.testing.assert_allclose(found, wanted, rtol=1e-9, err_msg=name)
