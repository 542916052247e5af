"""A caller's samples as the fields of a request: arrays, or another library's object, which is known by its shape."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from loewner.client.errors import InputError
from loewner.client.transport.wire import Json

_SAME_OHMS = 1e-9  # reference impedances that differ by a smaller share are one


def sweep_fields(points: Any, values: Any, labelled: bool = False) -> Json:
    """`labelled` says that the route takes a quantity and a reference impedance."""
    if values is not None:
        return {"points": points, "values": _complex(values)}
    if all(hasattr(points, name) for name in ("f", "s", "z0")):  # a scikit-rf Network
        ohms = np.asarray(points.z0)
        plain = ohms.size and np.allclose(ohms, ohms[0].real, rtol=_SAME_OHMS, atol=0)
        labels = {"quantity": "S", "reference_impedance": ohms[0].real if plain else None}
        return {"points": {"hz": points.f}, "values": _complex(points.s), **(labels if labelled else {})}
    response = next((getattr(points, name) for name in ("frdata", "fresp") if hasattr(points, name)), None)
    if response is not None and hasattr(points, "omega"):  # python-control's FrequencyResponseData
        response = np.moveaxis(response, -1, 0)
        return {
            "points": {"rad_s": points.omega},
            "values": _complex(response[:, 0, 0] if response[0].size == 1 else response),
        }
    message = "There are no values. Give points and values, a scikit-rf Network, or python-control's FRD."
    raise InputError._of("invalid_request", message)


def _complex(values: Any) -> Any:
    if isinstance(values, Mapping):
        return values
    try:
        return np.asanyarray(values).astype(complex)
    except (TypeError, ValueError):
        message = "values must be numbers, shaped (samples,) or (samples, outputs, inputs)."
        raise InputError._of("invalid_request", message) from None
