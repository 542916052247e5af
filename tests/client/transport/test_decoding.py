"""A new client against the service of an earlier release, whose answers lack the later fields."""

import json
from pathlib import Path

import pytest

from loewner.client import Client

RELEASED = json.loads((Path(__file__).parents[2] / "data/release-1.0.0/openapi.json").read_text(encoding="utf-8"))


def as_released(x, schema):
    """Without the fields that the released schema does not have."""
    schema = RELEASED["components"]["schemas"][schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
    if "anyOf" in schema:
        return as_released(x, schema["anyOf"][0])
    if isinstance(x, dict):
        return {name: as_released(x[name], part) for name, part in schema["properties"].items()}
    return [as_released(item, schema.get("items", {})) for item in x] if isinstance(x, list) else x


@pytest.mark.parametrize("command", ["fit", "interpolate", "read"])
def test_an_older_answer_is_understood(loewner, scripted, command):
    whole = getattr(Client(), f"{command}_file")("dut.s2p", entry="2,1").document
    older = as_released(whole, {"$ref": f"{command.capitalize()}Answer"})
    assert older.keys() < whole.keys()
    scripted.script += [(200, older, {})] * 2
    with Client(scripted.url) as client:
        assert getattr(client, f"{command}_file")("dut.s2p").document == older
    assert loewner(command, "dut.s2p", "--url", scripted.url).exit_code == 0
