"""Masks and readings: how often they are right, how they compare with other tools, and what they cost."""

import argparse
import itertools
from functools import partial

import numpy as np

from benchmarks.tables import cpu_seconds, heading, one_thread, row
from loewner.core.arrays import rms
from tests.support import planted
from tests.support.calls import array, ask, parts
from tests.support.peers import quietly
from tests.support.systems import DATA

RANGE = {"from_hz": 200, "to_hz": 3000}


def by_name(answer):
    return {reading["name"]: reading for reading in answer["readings"]}


def low_pass_mask(inside_db):
    """The low-pass is lowest at the top of the range, and highest at its bottom."""
    least = 20 * np.log10(abs(planted.low_pass().response(2j * np.pi * RANGE["to_hz"])))
    return [RANGE | {"min_db": least - inside_db, "max_db": 0.5}]


def masks(routes, draws):
    heading("A low-pass, 200 samples, σ = 1e-2", "dB inside", "route", "pass", "undecided", "fail", "raw samples pass")
    device = planted.low_pass()
    inside = (device.hz >= RANGE["from_hz"]) & (device.hz <= RANGE["to_hz"])
    for margin, route in itertools.product((-0.15, -0.001, 0.05, 0.15), routes):
        rng, mask, results, plain = np.random.default_rng(1), low_pass_mask(margin), [], []
        for _ in range(draws):
            request = device.request(1e-2, rng) | {"readings": None, "mask": mask, "test_points": {"hz": [1e3]}}
            results.append(ask(route, **request)["mask"]["result"])
            db = 20 * np.log10(np.abs(array(request["values"])[inside]))
            plain.append(mask[0]["min_db"] <= db.min() and db.max() <= mask[0]["max_db"])
        shares = (f"{results.count(result) / draws:.1%}" for result in ("pass", "undecided", "fail"))
        row(margin, route, *shares, f"{np.mean(plain):.1%}")


def readings(routes, draws):
    heading("A reading's rms error over its stated one, σ = 3e-3", "device", "route", "least", "most", "of", "missing")
    for device, route in itertools.product(planted.all_planted(), routes):
        rng, truth = np.random.default_rng(2), {name: x for name, x in device.readings.items() if x is not None}
        found = [by_name(ask(route, **device.request(3e-3, rng), brief=True)) for _ in range(draws)]
        ratios, missing = {}, 0
        for name, x in truth.items():
            pairs = np.array([(one[name]["value"], one[name]["std"]) for one in found if name in one], float)
            pairs = pairs[np.isfinite(pairs[:, 0])]
            ratios[name], missing = rms(pairs[:, 0] - x) / rms(pairs[:, 1]), max(missing, draws - len(pairs))
        row(device.name, route, min(ratios.values()), max(ratios.values()), max(ratios, key=ratios.get), missing)


def compare(source, routes, request, theirs):
    ours = [by_name(ask(route, **request)) for route in routes]
    for name, x in theirs.items():
        cells = (f"{one[name]['value']:.9g} ± {one[name]['std']:.2g}" if one[name]["value"] else "–" for one in ours)
        row(source, name, f"{x:.9g}", *cells)


def peers(routes):
    import control
    import skrf
    from skrf.qfactor import Qfactor

    heading("Beside other tools", "tool", "reading", "theirs", *routes)
    rng, loop, cell = np.random.default_rng(3), planted.loop(), planted.cell()
    request = loop.request(1e-3, rng)
    gain, phase, *_ = control.margin(control.frd(array(request["values"]), 2 * np.pi * loop.hz, smooth=True))
    compare("python-control", routes, request, {"phase_margin_deg": phase, "gain_margin_db": 20 * np.log10(gain)})

    for name, kind, coupling in (
        ("npl_cavity_s21", "transmission", "transmission"),
        ("npl_notch", "absorption", "notch"),
    ):
        ghz, re, im = np.loadtxt(DATA / "field" / f"{name}.txt", comments=("%", "#", "!"), usecols=(0, 1, 2)).T
        with quietly():
            fitter = Qfactor(skrf.Network(f=ghz, s=re + 1j * im, f_unit="GHz"), kind)
            found = fitter.fit()
        unloaded = fitter.Q_unloaded(found, A=1.0 if kind == "transmission" else None)
        theirs = {"frequency_hz": found.f_L, "q_loaded": found.Q_L, "q_unloaded": unloaded}
        request = {"points": {"hz": (1e9 * ghz).tolist()}, "values": parts(re + 1j * im)}
        compare(f"Qfactor, {name}", routes, request | {"readings": "resonator", "coupling": coupling}, theirs)

    from impedance.models.circuits import CustomCircuit

    request = cell.request(3e-3, rng)
    circuit = CustomCircuit("R0-L0-p(R1,C1)-p(R2,C2)", initial_guess=[0.03, 1e-7, 0.02, 0.05, 0.02, 5])
    with quietly():
        circuit.fit(cell.hz, array(request["values"]), weight_by_modulus=True)
    names = "series_ohm series_henry resistance_1_ohm capacitance_1_farad resistance_2_ohm capacitance_2_farad"
    compare("impedance.py", routes, request, dict(zip(names.split(), circuit.parameters_, strict=True)))


def cost(routes):
    heading("Time added to a request", "device", "route", "request, ms", "by readings", "by a mask")
    for device, route in itertools.product(planted.all_planted(), routes):
        request = device.request(3e-3, np.random.default_rng(4))
        plain = request | {"readings": None, "coupling": None, "delay": 0 if device.name == "cell" else "auto"}
        mask = [{"from_hz": device.hz[10], "to_hz": device.hz[-10], "min_db": -90, "max_db": 60}]
        jobs = [partial(ask, route, **fields) for fields in (plain, request, plain | {"mask": mask})]
        base, *others = np.min([[cpu_seconds(job, 1)[1] for job in jobs] for _ in range(15)], axis=0)
        row(device.name, route, 1e3 * base, *(f"{seconds / base - 1:.0%}" for seconds in others))


def main():
    names = "masks", "readings", "peers", "cost"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=names, nargs="+", default=names)
    parser.add_argument("--routes", choices=("interpolate", "fit"), nargs="+", default=("interpolate", "fit"))
    parser.add_argument("--draws", type=int, default=200)
    options = parser.parse_args()
    one_thread()
    work = {
        "masks": partial(masks, draws=2 * options.draws),
        "readings": partial(readings, draws=options.draws),
        "peers": peers,
        "cost": cost,
    }
    for name in options.only:
        work[name](options.routes)


if __name__ == "__main__":
    main()
