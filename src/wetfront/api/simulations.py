"""The public `simulate`, and its result with a table and a plot."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from wetfront import faces
from wetfront.solvers.specimen.solution import Solution
from wetfront.solvers.specimen.specimen import DEFAULT_RTOL, Diffusivity, Start, checked

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

SEALED = faces.Sealed()


class Simulation(Solution):
    """What `simulate` returns. Water is a volume for each unit of the face's area, so a length.

    Attributes:
        times (ndarray): As they were asked for.
        uptake (ndarray): The gain in water at each time, negative for drying. It equals
            `inflow` − `outflow`.
        inflow (ndarray): All that has entered through the face, less what has left through it.
        outflow (ndarray): All that has left through the far end, less what has entered there.
        runoff (ndarray): All the rain that has not entered, and the water that has seeped out
            under it.
        error (float): The estimated error of `uptake`, relative to its largest size.
        alpha (float): α, as given.
        depths (ndarray): The nodes of the grid that was chosen. Profiles are linear between them.
        steps (int): The steps in time on that grid.
    """

    def table(self) -> "pd.DataFrame":
        """A row for each time, with the columns time, uptake, inflow, outflow and runoff."""
        import pandas as pd  # slow to load

        return pd.DataFrame(self._columns())

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """The profiles with the layers, and the balance of the water against time.

        Args:
            path: A .png, .pdf or .svg file to save it in.
        """
        from wetfront.report.simulation_figure import draw_simulation

        return draw_simulation(self, path)

    def __repr__(self) -> str:
        return (
            f"Simulation(uptake={self.uptake[-1]:.6g} at t={self.times[-1]:g}, "
            f"error={self.error:.0e}, alpha={self.alpha:g})"
        )


def simulate(
    alpha: float,
    law: Diffusivity | Sequence[Diffusivity],
    length: ArrayLike,
    times: ArrayLike,
    *,
    initial: Start | None = None,
    initial_head: Start | None = None,
    face: faces.Face,
    far: faces.Face = SEALED,
    direction: str = "horizontal",
    shape: str = "slab",
    radius: float | None = None,
    tempering: float = 0,
    rtol: float = DEFAULT_RTOL,
) -> Simulation:
    """Solve ∂ₜ^α θ = −div q, with q = −D θₓ + g K, in a specimen of finite size.

    At α = 1 this is Richards' equation. The grid and the steps are chosen to meet `rtol`. The first
    call after an installation compiles the solver, and says so.

    Args:
        alpha: The order α of the time derivative, from 0.01 to 1.
        law: One of `wetfront.laws`, or any function D(θ). A list gives up to 100 layers, from the
            face inwards. Gravity, heads and layers need soil laws.
        length: From the face to the far end, or a list of each layer's thickness. For a solid
            cylinder or sphere it is the radius.
        times: Up to 100,000 rising times, from 0 on, at which results are wanted.
        initial: The moisture at t = 0: a number, or a function of the depth.
        initial_head: The head at t = 0, in place of `initial`.
        face: What happens at depth 0: one of `wetfront.faces`.
        far: What happens at the other end.
        direction: Where the depth points: "horizontal", "down" or "up".
        shape: "slab", "cylinder" or "sphere". A round specimen's face is its outside.
        radius: Makes the face of a round specimen a hole of this radius, from which depth runs
            outwards.
        tempering: λ in 1/time, 0 or more. The memory's kernel is t^(−α) e^(−λt)/Γ(1 − α), so
            that the flow is ordinary after about 1/λ.
        rtol: The tolerance of the uptake, relative to its largest size, from 10⁻⁵ to 10⁻².

    Returns:
        The balance of the water and the profiles, at those times.

    Raises:
        ValueError: An argument is out of range, or needs a soil law.
        ConvergenceError: The tolerance cannot be met, or a flux is more than the specimen can take
            or give. The message says where and when.

    Examples:
        >>> import wetfront
        >>> from wetfront import faces, laws
        >>> law, wet = laws.Power(d=1, m=0), faces.Moisture(1)
        >>> r = wetfront.simulate(1, law, 1, [0.01, 10], initial=0, face=wet)
        >>> r.uptake.round(3)  # 2√(t/π), and then full
        array([0.113, 1.   ])
    """
    specimen = checked(
        alpha,
        law,
        length,
        times,
        initial=initial,
        initial_head=initial_head,
        face=face,
        far=far,
        direction=direction,
        shape=shape,
        radius=radius,
        tempering=tempering,
        rtol=rtol,
    )
    return Simulation(specimen)
