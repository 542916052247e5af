"""The files that the page and the report are made of."""

from functools import cache
from importlib.metadata import distribution
from pathlib import Path

STATIC = Path(__file__).parent / "static"


@cache
def plotly_script() -> bytes:
    """From the installed package, which is slow to import and so is only located."""
    return Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js"))).read_bytes()
