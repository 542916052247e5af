"""Systems whose true response is known, for the benchmarks and the tests."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from scipy.sparse import issparse

from loewner.core.systems.penzl import BAND, penzl

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


@dataclass(frozen=True)
class System:
    name: str
    response: Callable
    band: tuple  # rad/s
    poles: np.ndarray | None = None

    def sweep(self, count):
        s = 1j * np.geomspace(*self.band, count)
        return s, self.response(s)


def from_poles(name, poles, residues, band):
    return System(name, lambda s: np.tensordot(1 / (s[:, None] - poles), residues, 1), band, poles)


PENZL = System("Penzl", penzl, BAND)


def modal(modes, seed, shape=()):
    """Random modes between 1 and 100 rad/s, damped by 1 to 5%, with residues of rank one."""
    rng = np.random.default_rng(seed)
    omega = np.sort(10 ** rng.uniform(0.1, 1.9, modes))
    damping = rng.uniform(0.01, 0.05, modes)
    poles = omega * (-damping + 1j * np.sqrt(1 - damping**2))
    residues = omega * damping * rng.uniform(0.3, 1, modes) * np.exp(2j * np.pi * rng.random(modes))
    if shape:
        outputs, inputs = (rng.standard_normal((modes, size)) for size in shape)
        residues = np.einsum("k,ki,kj->kij", residues, outputs, inputs)
    both = np.concatenate([poles, poles.conj()]), np.concatenate([residues, residues.conj()])
    return from_poles(f"{modes} modes", *both, (1.0, 100.0))


def slicot(name, path, output, band, source=0):
    """One output's response to one input, for a SLICOT benchmark file."""
    matrices = loadmat(path)
    A, B, C = (m.toarray() if issparse(m) else m for m in (matrices[key] for key in "ABC"))
    poles, vectors = np.linalg.eig(A)
    return from_poles(name, poles, (C[output] @ vectors) * np.linalg.solve(vectors, B[:, source]), band)


def cd_player(path=DATA / "slicot" / "CDplayer.mat", band=(2 * np.pi, 200 * np.pi)):
    return slicot("CD player", path, 1, band)


def iss(path=DATA / "slicot" / "iss.mat"):
    return slicot("ISS", path, 0, (0.5, 50.0))


def paper_points(band, n):
    """The paper's log-spaced points: the first n are mu, and the rest gamma."""
    mu = 1j * np.geomspace(*band, n) * (-1.0) ** np.arange(1, n + 1)
    return np.concatenate([mu, -mu])
