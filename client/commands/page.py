"""`--report`: an answer as the page's figures."""

from copy import deepcopy

from loewner.client.wire import Json
from loewner.service.page.report import render_report


def render(route: str, answer: Json, samples: Json, title: str, options: Json) -> str:
    """The figures need rising frequencies. A JSON request's come in any order, and the answer's indices follow it."""
    hz = samples["points"]["hz"]
    order = sorted(range(len(hz)), key=hz.__getitem__)
    place = {old: new for new, old in enumerate(order)}
    samples = samples | {
        "points": {"hz": [hz[k] for k in order]},
        "values": {part: [values[k] for k in order] for part, values in samples["values"].items()},
    }
    answer = deepcopy(answer)
    if route != "fit":
        answer["partition"] = {side: [place[k] for k in used] for side, used in answer["partition"].items()}
        return render_report("interpolate", answer, samples, title, options)
    answer["quality"]["outliers"] = sorted(place[k] for k in answer["quality"]["outliers"])
    for name in ("sigma", "sigma_by_sample"):
        if isinstance(sigma := answer["noise"][name], list):
            answer["noise"][name] = [sigma[k] for k in order]
    return render_report("fit", answer, samples, title, options)
