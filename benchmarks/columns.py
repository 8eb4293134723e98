"""Seeded random columns of Carsel and Parrish's twelve soils, in centimetres and hours."""

from typing import Any

import numpy as np

from wetfront import faces, laws

# Carsel and Parrish, Water Resources Research 24, 755–769 (1988): ks, a, n, residual, saturated.
SOILS = {
    name: laws.VanGenuchten(ks, a, n, residual=residual, saturated=saturated)
    for name, (ks, a, n, residual, saturated) in {
        "sand": (29.7, 0.145, 2.68, 0.045, 0.43),
        "loamy sand": (14.59, 0.124, 2.28, 0.057, 0.41),
        "sandy loam": (4.42, 0.075, 1.89, 0.065, 0.41),
        "loam": (1.04, 0.036, 1.56, 0.078, 0.43),
        "silt": (0.25, 0.016, 1.37, 0.034, 0.46),
        "silt loam": (0.45, 0.02, 1.41, 0.067, 0.45),
        "sandy clay loam": (1.31, 0.059, 1.48, 0.1, 0.39),
        "clay loam": (0.26, 0.019, 1.31, 0.095, 0.41),
        "silty clay loam": (0.07, 0.01, 1.23, 0.089, 0.43),
        "sandy clay": (0.12, 0.027, 1.23, 0.1, 0.38),
        "silty clay": (0.02, 0.005, 1.09, 0.07, 0.36),
        "clay": (0.2, 0.008, 1.09, 0.068, 0.38),
    }.items()
}


def _showers(rng: np.random.Generator, span: float) -> faces.Rain:
    """Of 0.05 to 10 cm/h. In half of the columns, water evaporates between them."""
    count = 2 * int(rng.integers(1, 6))
    rates = 10 ** rng.uniform(-1.3, 1, count)
    rates[1::2] = -rng.uniform(0, 0.05) * rng.integers(2)
    return faces.Rain(faces.Steps(np.append(np.sort(rng.uniform(0, span, count - 1)), span), rates))


def column(seed: int) -> dict[str, Any]:
    """The arguments of `simulate`."""
    rng = np.random.default_rng(seed)
    names, span = rng.choice(list(SOILS), rng.integers(1, 4)), 10 ** rng.uniform(0, 2.5)
    tops = faces.Head(rng.uniform(0.5, 10)), faces.Head(0), _showers(rng, span)
    return {
        "alpha": 1.0 if rng.random() < 0.4 else rng.uniform(0.5, 1),
        "law": [SOILS[name] for name in names],
        "length": rng.uniform(5, 70, len(names)),
        "times": span * np.array([0.1, 0.4, 1]),
        "initial_head": -np.exp(rng.uniform(np.log(30), np.log(15_000))),
        "face": tops[rng.choice(3, p=[0.25, 0.25, 0.5])],
        "far": faces.Drainage() if rng.random() < 0.8 else faces.Sealed(),
        "direction": "down",
    }
