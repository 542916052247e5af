"""Requests run in this process, by the function that the service's workers run."""

import json

import numpy as np

from loewner.core.noise.kinds import add_noise
from loewner.service.jobs import run
from loewner.service.messages import Job
from loewner.service.routes import ROUTES

W = 1j * np.geomspace(0.1, 10, 60)


def resonator(s):
    """Q = 5 at 1 rad/s."""
    return 1 / (s * s + 0.2 * s + 1)


def noisy(values, sigma=0.007, seed=0, kind="relative"):
    return add_noise(np.asarray(values), sigma, kind, np.random.default_rng(seed))


def parts(z):
    """A complex array as it goes into a request."""
    return {"re": np.real(z).tolist(), "im": np.imag(z).tolist()}


def sweep(s, values):
    return {"points": {"rad_s": np.imag(s).tolist()}, "values": parts(values)}


def reply(route, **request):
    result = run(Job(route, json.dumps(request).encode()))
    return result.status, json.loads(result.body)


def ask(route, **request):
    status, answer = reply(route, **request)
    assert status == 200, answer
    return answer


def refusal(route, **request):
    status, problem = reply(route, **request)
    assert status == 422, problem
    return problem


def array(x):
    return np.array(x["re"], float) + 1j * np.array(x["im"], float) if isinstance(x, dict) else np.array(x, float)


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def response_of(document, s):
    """From the document's own formula, with nothing of the product's."""
    E, A, B, C, D = (array(document[name]) for name in "EABCD")
    return np.array([(C @ np.linalg.solve(x * E - A, B) + D) * np.exp(-x * document["delay"]) for x in s])


def example_requests():
    """The example of each route, by its path under /v1."""
    return {name: route.example() for name, route in ROUTES.items()}
