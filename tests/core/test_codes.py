"""The table of codes, the source and the manual agree. Run it to rewrite docs/codes.md."""

import re
from pathlib import Path

from loewner.core import codes

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "codes.md"
LAYERS = ("client", "core", "formats", "schemas", "service")
SECTIONS = {
    "Warnings on reading a file": codes.ReadingWarning,
    "Warnings on a fit": codes.FitWarning,
    "Warnings on an interpolant, a design or a study": codes.InterpolationWarning,
    "Warnings on readings and masks": codes.DecisionWarning,
    "Warnings on passivity, time responses and exports": codes.SimulationWarning,
    "Errors in the request": codes.RequestError,
    "Errors in the data": codes.DataError,
    "Errors in using a model": codes.ModelError,
    "Errors of the service": codes.ServiceFault,
    "Only from the Python client and the command": codes.ClientError,
}
WARNINGS, ERRORS = codes.rows(codes.WarningCode), codes.rows(codes.ErrorCode | codes.ClientError)
OPENING = """# Warning and error codes

A code is stable, for programs. The `message` or `detail` that comes with it gives the figures, and what to do. Later
releases add codes, so pass over a warning that you do not know. [The API](api.md#errors) gives the form of an error.
"""


def page():
    lines = [OPENING]
    for title, table in SECTIONS.items():
        columns = ["code", "meaning", *["status"] * title.startswith("Errors")]
        rows = [columns, ["---"] * len(columns), *([f"`{code}`", *row] for code, row in codes.rows(table).items())]
        lines += [f"## {title}\n", *(f"| {' | '.join(map(str, row[: len(columns)]))} |" for row in rows), ""]
    return "\n".join(lines)


def source():
    files = [path for layer in LAYERS for path in (ROOT / layer).rglob("*.py") if path.name != "codes.py"]
    return "".join(path.read_text(encoding="utf-8") for path in [*files, ROOT / "deploy" / "nginx.conf"])


def test_the_manual_lists_the_table():
    assert PAGE.read_text(encoding="utf-8") == page(), "run: python -m tests.core.test_codes"
    assert all(f"| `{code}` |" in page() for code in WARNINGS | ERRORS)


def test_every_code_that_is_raised_is_in_the_table():
    text = source()
    assert set(re.findall(r'\bNotice\(\s*"(\w+)"', text)) - WARNINGS.keys() == set()
    assert set(re.findall(r'(?:\b(?:InputError|problem|_of)\(\s*|"code": ?)"(\w+)"', text)) - ERRORS.keys() == set()


def test_every_code_in_the_table_is_raised():
    assert (WARNINGS | ERRORS).keys() - set(re.findall(r'"(\w+)"', source())) == set()


def test_the_other_pages_list_only_real_codes():
    text = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md") if path != PAGE)
    tables = "".join(re.findall(r"^\| (?:code|warning|error) \|.*\n((?:\|.*\n)+)", text, re.MULTILINE))
    listed = set(re.findall(r"`([a-z0-9_]+)`", "".join(re.findall(r"^\|[^|]*", tables, re.MULTILINE))))
    assert listed
    assert listed - (WARNINGS | ERRORS).keys() == set()


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
