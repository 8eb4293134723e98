"""What every soil law has beside D: a head h and a conductivity K, with D = K dh/dθ."""

import math
from abc import abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.law import OfSaturation, within
from wetfront.support.parameters import DIFFUSIVITY, LOG, Parameter


class SoilLaw(OfSaturation):
    """The suction ψ is −h. Since D holds ks and a only as their ratio, that is a fit's factor."""

    factor = Parameter("ks_over_a", transform=LOG, unit=DIFFUSIVITY + "{times_moisture}")
    parts = (
        Parameter("ks", transform=LOG, unit="{length}/{time}^α{times_moisture}"),
        Parameter("a", transform=LOG, unit="1/{length}"),
    )
    _rounding: ClassVar[float] = 0.0  # of S in the dry range

    if TYPE_CHECKING:
        ks: float
        a: float

    @abstractmethod
    def _at_suction(self, psi: Array) -> tuple[Array, Array]:
        """S and K/ks, at ψ ≥ 0."""

    @abstractmethod
    def _suction(self, log_s: Array, log_rest: Array) -> Array:
        """ψ from ln S and ln(1 − S). At saturation it is the air entry."""

    def _relative_conductivity(self, log_s: Array, log_rest: Array) -> Array:
        return self._at_suction(self._suction(log_s, log_rest))[1]

    def _logs(self, theta: ArrayLike) -> tuple[Array, Array]:
        values = within(self, "theta", theta)
        s, rest = (values - self.residual) / self._width, (self.saturated - values) / self._width
        return np.where(s < 0.5, np.log(s), np.log1p(-rest)), np.log(rest)

    @property
    def _entry(self) -> float:
        """The suction up to which the soil is saturated."""
        with np.errstate(all="ignore"):
            return float(self._suction(np.array(0.0), np.array(-math.inf)))

    @np.errstate(all="ignore")
    def conductivity(self, theta: ArrayLike) -> Any:
        """The hydraulic conductivity K, in length/time^α.

        Args:
            theta: A moisture from `residual` to `saturated`. A number or an array.
        """
        return checks.unwrapped(self.ks * self._relative_conductivity(*self._logs(theta)))

    @np.errstate(all="ignore")
    def head(self, theta: ArrayLike) -> Any:
        """The pressure head h, a length. At `saturated` it is the head at which air enters.

        Args:
            theta: A moisture from `residual` to `saturated`. A number or an array.
        """
        return checks.unwrapped(0.0 - self._suction(*self._logs(theta)))

    @np.errstate(all="ignore")
    def moisture(self, head: ArrayLike) -> Any:
        """The moisture θ, which is `saturated` from the air entry on.

        Args:
            head: The pressure head, negative in an unsaturated soil. A number or an array.
        """
        psi = np.maximum(-checks.array_between("head", head, -math.inf), 0)
        s = self._at_suction(psi)[0]
        theta = np.where(s < 1, self.residual + self._width * s, self.saturated)
        return checks.unwrapped(np.minimum(theta, self.saturated))


def soil_for(need: str, law: object) -> SoilLaw:
    """The law, if it has what is needed."""
    if isinstance(law, SoilLaw):
        return law
    given = type(law).__name__ if hasattr(law, "limits") else "a function D(θ)"
    raise InputError(
        f"{need} needs a soil law, which has a conductivity and a head, and {given} has only D; "
        "use VanGenuchten, BrooksCorey, Gardner, LETxs, or Soil for your own two functions"
    )
