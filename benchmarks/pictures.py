"""Draw the tutorial's and the recipes' pictures: python -m benchmarks.pictures. It needs ngspice."""

import shutil

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullFormatter
from scipy import signal

from loewner.client import Client
from tests.support.examples import MASK, lowpass
from tests.support.manual import ROOT, beside_the_examples, replayed
from tests.support.serving import running_service

SAMPLES = {"marker": ".", "linestyle": "", "markersize": 4, "color": "0.55"}
MODEL, OTHER, LIMIT = "#0072b2", "#e69f00", "#c1272d"


def db(H):
    return 20 * np.log10(abs(H))


def panels(*labels, columns=None, height=3.2):
    """One for each label of a y axis, over frequency."""
    figure = Figure(figsize=(9, height), layout="constrained")
    columns = columns or len(labels)
    axes = figure.subplots(len(labels) // columns, columns, squeeze=False).ravel()
    for one, label in zip(axes, labels, strict=True):
        one.set(ylabel=label, xscale="log")
        one.grid(alpha=0.25)
    return figure, axes


def save(figure, name):
    for axes in figure.axes:
        if not axes.get_xlabel():
            axes.xaxis.set(major_formatter=EngFormatter("Hz"), minor_formatter=NullFormatter())
        if axes.get_legend_handles_labels()[0] and not axes.get_legend():
            axes.legend(fontsize=9)
    figure.savefig(ROOT / "docs" / "images" / f"{name}.png", dpi=100)


def samples(file):
    sweep = Client().read_file(ROOT / "examples" / file)
    return sweep.points["hz"], sweep.values


def tutorial():
    hz, values = samples("lowpass.csv")
    values = values.ravel()
    found = Client().interpolate({"hz": hz}, values, test_points={"hz": hz})
    H, sharp = found.response, found.bounds.componentwise

    figure, axes = panels("gain (dB)", "phase (°)")
    for one, view in zip(axes, (db, lambda x: np.degrees(np.unwrap(np.angle(x)))), strict=True):
        one.plot(hz, view(values), label="samples", **SAMPLES)
        one.plot(hz, view(H), color=MODEL, linewidth=1, label="model")
    save(figure, "tutorial-model")

    figure, (error, noise) = panels("distance from the true filter", "relative noise")
    error.loglog(hz, abs(values - lowpass(hz)), label="samples", **SAMPLES)
    error.loglog(hz, sharp.bound, color=OTHER, label="bound")
    error.loglog(hz, abs(H - lowpass(hz)), color=MODEL, label="model")
    noise.loglog(hz, sharp.sigma_threshold, color=OTHER, label="threshold")
    noise.axhline(found.noise.sigma, color=MODEL, label="σ of this sweep")
    noise.set_ylim(1e-3, 1)
    save(figure, "tutorial-bound")

    figure, (gain,) = panels("gain (dB)")
    limit = MASK[0]
    gain.plot(hz, db(values), label="samples", **SAMPLES)
    gain.fill_between(hz, db(abs(H) - sharp.bound), db(abs(H) + sharp.bound), color=OTHER, alpha=0.5, label="bound")
    gain.plot(hz, db(H), color=MODEL, label="model")
    gain.hlines([limit["min_db"], limit["max_db"]], limit["from_hz"], limit["to_hz"], color=LIMIT, label="limits")
    gain.set(xlim=(100, 4500), ylim=(-0.7, 0.35))
    gain.legend(loc="lower left", ncols=4, fontsize=9)
    save(figure, "tutorial-mask")


def step():
    with running_service(workers=1) as (url, _), beside_the_examples():
        replayed("docs/tutorial.md", url, shutil.which)
        times, volts = np.loadtxt("step.txt").T
    even, truth = signal.step(signal.butter(3, 2 * np.pi * 5000, analog=True), T=np.linspace(0, times[-1], 200))
    figure, (axes,) = panels("output (V)", height=2.8)
    axes.plot(1e6 * even, truth, color="0.8", linewidth=5, label="the true filter")
    axes.plot(1e6 * times, volts, color=MODEL, label="lowpass.cir in ngspice")
    axes.set(xscale="linear", xlabel="time (µs)")
    save(figure, "tutorial-step")


def recipes():
    figure, axes = panels("S11 and S21 (dB)", "−Z″ (Ω)", "gain (dB)", "dB of m/s² per N", columns=2, height=5.6)
    for one, file in zip(axes, ("resonator.s2p", "cell.csv", "loop.csv", "beam.uff"), strict=True):
        hz, values = samples(file)
        fit = Client().fit_file(ROOT / "examples" / file, test_points={"hz": np.geomspace(hz[0], hz[-1], 2000)})
        for x, H, style in ((hz, values, SAMPLES), (fit.test_hz, fit.response, {"color": MODEL, "linewidth": 1})):
            H = H[:, :, 0]
            one.plot(*((H.real, -H.imag) if file == "cell.csv" else (x, db(H))), **style)
        one.set(title=file, xscale="log" if file == "loop.csv" else "linear")
    axes[0].locator_params(axis="x", nbins=4)
    axes[1].set(xlabel="Z′ (Ω)", aspect="equal", adjustable="datalim")
    axes[3].set_ylim(-45, 40)
    save(figure, "recipes")


if __name__ == "__main__":
    tutorial()
    step()
    recipes()
