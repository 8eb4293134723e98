"""Celia's test, by two other solvers of Richards' equation. Each gives the water taken up, in cm.

Celia, Bouloutas and Zarba, Water Resources Research 26, 1483–1496 (1990).
"""

import warnings

import numpy as np
from scipy.integrate import odeint

from wetfront.support.checks import Array

KS, A, N, RESIDUAL, SATURATED = 0.00922, 0.0335, 2.0, 0.102, 0.368
LENGTH, SPAN, DRY, WET = 100.0, 86400.0, -1000.0, -75.0
M = 1 - 1 / N


def _moisture(head: Array) -> Array:
    return np.asarray(RESIDUAL + (SATURATED - RESIDUAL) * (1 + (-A * head) ** N) ** -M)


def method_of_lines(cells: int, rtol: float) -> float:
    """LSODA with a banded Jacobian, on heads at even nodes, with the mean of K between them.

    The half cell at the face is counted, without which the error would be of first order.
    """
    dx, head = LENGTH / cells, np.full(cells + 1, DRY)
    head[0] = WET

    def rate(inner: Array, t: float) -> Array:
        head[1:-1] = inner
        power = np.abs(A * head) ** N
        base = 1 + power
        s = base**-M
        k = np.sqrt(s) * (1 - (power / base) ** M) ** 2
        flux = (k[1:] + k[:-1]) * (dx - head[1:] + head[:-1])
        capacity = (s * power / (base * head))[1:-1]
        factor = KS / (2 * dx**2 * (N - 1) * (SATURATED - RESIDUAL))
        return np.asarray(factor * (flux[1:] - flux[:-1]) / capacity)

    head[1:-1] = odeint(rate, head[1:-1].copy(), [0, SPAN], ml=1, mu=1, rtol=rtol, mxstep=10**6)[1]
    return float(np.trapezoid(_moisture(head) - _moisture(np.array(DRY)), dx=dx))


def profiles_by_simpeg(cells: int, times: Array, dry: float = DRY, wet: float = WET) -> Array:
    """θ in each cell from the top down, in a row for each time from 0.

    It is SimPEG's mixed form, with Picard's iteration, since Newton's fails here.
    """
    import discretize
    from simpeg.flow import richards
    from simpeg.utils import get_default_solver

    mesh = discretize.TensorMesh([np.full(cells, LENGTH / cells)])
    mesh.set_cell_gradient_BC("dirichlet")
    conductivity, retention = richards.empirical.van_genuchten(
        mesh, alpha=A, n=N, theta_r=RESIDUAL, theta_s=SATURATED, Ks=KS, I=0.5
    )
    start = np.full(cells, dry)
    with warnings.catch_warnings(action="ignore"):
        simulation = richards.SimulationNDCellCentered(
            mesh,
            hydraulic_conductivity=conductivity,
            water_retention=retention,
            boundary_conditions=np.array([dry, wet]),
            initial_conditions=start,
            do_newton=False,
            root_finder_max_iter=200,
            root_finder_tol=1e-8,  # its default is more than θ changes in a second
            solver=get_default_solver(),
            method="mixed",
            time_steps=np.diff(times),
        )
        return _moisture(np.minimum(simulation.fields(), 0))[:, ::-1]


def with_simpeg(cells: int, steps: int) -> float:
    theta = profiles_by_simpeg(cells, SPAN * np.linspace(0, 1, steps + 1) ** 2)
    return float((theta[-1] - theta[0]).sum() * LENGTH / cells)
