"""Conditions at x = 0 that allow a self-similar solution.

Each fixes the exponent a, the amplitude A of the rescaling u = A û(x/L, t) with L² = D Aᵐ, and
the front of û from y(1) and J = yᵐy′(1). Sizes are logarithms, since Aᵐ overflows early.
"""

import math
from dataclasses import dataclass

from wetfront.support import checks
from wetfront.support.errors import InputError


@dataclass(frozen=True)
class Dirichlet:
    """A face held at one moisture: u(0, t) = value.

    Args:
        value: u at the face, above 0.
    """

    value: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", checks.positive("value", self.value))


@dataclass(frozen=True)
class Neumann:
    """A face with a steady inflow: −D uᵐ uₓ = flux at x = 0.

    Args:
        flux: The inflow for each unit of the face's area, above 0.
    """

    flux: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "flux", checks.positive("flux", self.flux))


@dataclass(frozen=True)
class Robin:
    """A face whose inflow grows with its moisture: −D uᵐ uₓ = coefficient · u at x = 0.

    Args:
        coefficient: The inflow for each unit of u, above 0.
    """

    coefficient: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficient", checks.positive("coefficient", self.coefficient))


@dataclass(frozen=True)
class PowerLaw:
    """A face whose moisture grows as a power of time: u(0, t) = value · t^exponent.

    Args:
        exponent: The power of t, from 0 to 10¹².
        value: u at the face at t = 1, above 0.
    """

    exponent: float
    value: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "exponent", checks.between("exponent", self.exponent, 0))
        object.__setattr__(self, "value", checks.positive("value", self.value))


Boundary = Dirichlet | Neumann | Robin | PowerLaw

BOUNDARIES: dict[str, type[Boundary]] = {
    "dirichlet": Dirichlet,
    "neumann": Neumann,
    "robin": Robin,
    "powerlaw": PowerLaw,
}


def boundary_name(value: object) -> str:
    if isinstance(value, str) and value.lower() in ("power-law", "power_law", "power law"):
        return "powerlaw"
    return checks.choice("boundary", value, BOUNDARIES)


def named_boundary(name: object, **sizes: float | None) -> Boundary:
    """The boundary of that name, with those of its sizes that are not None."""
    name = boundary_name(name)
    given = {key: size for key, size in sizes.items() if size is not None}
    accepted = BOUNDARIES[name].__dataclass_fields__
    for key in given:
        if key not in accepted:
            raise InputError(
                f"the {name} boundary takes {' and '.join(accepted)}, not {key}; "
                f"leave {key} out, or choose the boundary that it belongs to"
            )
    if name == "powerlaw" and "exponent" not in given:
        raise InputError("the powerlaw boundary needs an exponent, as in PowerLaw(exponent=0.25)")
    return BOUNDARIES[name](**given)


def exponents(boundary: Boundary, alpha: float, m: float) -> tuple[float, float]:
    """a and b = (α + m a)/2."""
    match boundary:
        case Dirichlet():
            a = 0.0
        case Neumann():
            a = alpha / (m + 2)
        case Robin():
            a = alpha / m
        case PowerLaw():
            a = boundary.exponent
    return a, (alpha + m * a) / 2


def log_amplitude(boundary: Boundary, m: float, diffusivity: float) -> float:
    match boundary:
        case Dirichlet() | PowerLaw():
            return math.log(boundary.value)
        case Neumann():
            return (2 * math.log(boundary.flux) - math.log(diffusivity)) / (m + 2)
        case Robin():
            return (2 * math.log(boundary.coefficient) - math.log(diffusivity)) / m


def log_front_and_surface(
    boundary: Boundary, m: float, log_scale: float, log_y: float, log_j: float
) -> tuple[float, float]:
    """ln η* and ln U(0) = ln(η*^(2/m) y(1)) for unit data.

    y(1) and J come without their common factor scale^(1/m), whose rounding would cost digits.
    """
    match boundary:
        case Dirichlet() | PowerLaw():
            return -(log_scale + m * log_y) / 2, 0.0
        case Neumann():
            return -(log_scale + m * log_j) / (m + 2), log_y + (log_scale - 2 * log_j) / (m + 2)
        case Robin():
            return log_y - log_j, log_y + (log_scale + 2 * (log_y - log_j)) / m
