"""A whole HTTP request with 200 test points and both bounds, against a plain numpy loop. One thread each."""

import json
import subprocess
from functools import partial

import httpx
import numpy as np

from benchmarks.tables import heading, one_thread, row, timed
from loewner.core.noise.kinds import add_noise
from tests.support.calls import parts
from tests.support.plain import plain_bounds
from tests.support.serving import LOEWNER, running_service
from tests.support.systems import PENZL, System, from_poles, modal, paper_points


def case(system, n, noise):
    """sigma is small enough that both bounds must be worked out."""
    s = paper_points(system.band, n)
    values = add_noise(system.response(s), noise, "relative", np.random.default_rng(0))
    test_points = 1j * np.geomspace(*system.band, 200)
    partition = {"left": list(range(n)), "right": list(range(n, 2 * n))}
    request = {"points": parts(s), "values": parts(values), "test_points": parts(test_points)}
    body = json.dumps({**request, "partition": partition, "sigma": 1e-11}).encode()
    return body, partial(plain_bounds, s[:n], values[:n], s[n:], values[n:], test_points, 1e-11)


def with_a_constant(n):
    """Of order n − 1, so that the interpolant has a pole at infinity and L is singular."""
    poles = np.geomspace(1.2, 85, n // 2 - 1) * (-0.02 + 1j)
    residues = poles.real * np.exp(2j * np.pi * np.random.default_rng(0).random(len(poles)))
    modes = from_poles("", np.r_[poles, poles.conj()], np.r_[residues, residues.conj()], None).response
    return System(f"{len(poles)} modes and a constant", lambda s: modes(s) + 1 / (s + 10) + 0.5, (1.0, 100.0))


def main():
    one_thread()
    heading(
        "Interpolation",
        "system",
        "noise",
        "n",
        "request, ms",
        "plain loop, ms",
        "ratio",
        "largest difference in a bound",
    )
    with running_service(workers=1) as (url, _), httpx.Client(base_url=url, timeout=60, trust_env=False) as http:
        for n, repeats in ((28, 21), (128, 3)):
            # Noise keeps the pencil of a smaller system regular. These need none.
            exact = [(modal(n, seed=0), 0), (with_a_constant(n), 0)] if n == 128 else []
            for system, noise in ((PENZL, 1e-3), (modal(n // 2, seed=0), 1e-3), *exact):
                body, loop = case(system, n, noise)
                http.post("/v1/interpolate", content=body)
                answer, ours = timed(partial(http.post, "/v1/interpolate", content=body), 3 * repeats)
                expected, theirs = timed(loop, repeats // 3)
                bounds = answer.json()["bounds"]
                found = np.array([bounds[name]["bound"] for name in ("normwise", "componentwise")], float)
                difference = np.nanmax(np.abs(found / [expected[3], expected[5]] - 1))
                row(system.name, noise, n, round(1e3 * ours), round(1e3 * theirs), theirs / ours, difference)
    seconds = timed(lambda: subprocess.run([LOEWNER, "--help"], capture_output=True, check=True), 7)[1]
    print(f"\nloewner --help: {seconds:.2f} s")


if __name__ == "__main__":
    main()
