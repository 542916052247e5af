"""The Python client. The names in `__all__` are public; the modules behind them are free to change.

from loewner.client import Client

with Client("http://localhost:8000") as client:
    fit = client.fit({"hz": frequencies}, values)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from loewner.client.errors import InputError, LoewnerError, ServiceError

__all__ = [
    "Brief",
    "Client",
    "Design",
    "Evaluation",
    "Export",
    "Fit",
    "InputError",
    "Interpolation",
    "LoewnerError",
    "Model",
    "ServiceError",
    "Study",
    "Sweep",
]

if TYPE_CHECKING:
    from loewner.client.answers import Brief, Design, Evaluation, Export, Fit, Interpolation, Study, Sweep
    from loewner.client.api import Client
    from loewner.client.model import Model
else:
    # The command line lives in this package, and must start without numpy and httpx.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module("loewner.client.api"), name)

    def __dir__() -> list[str]:
        return __all__
