"""The results that users hold: a fit's plain values, with its reports."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wetfront.fitting.result import Result
from wetfront.report import plain, specimens
from wetfront.report.summary import summary
from wetfront.report.units import units

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Fit(Result):
    """The result of `fit` and `fit_file`. `print(fit)` gives the command's summary.

    An estimate that the data cannot determine is None.

    Attributes:
        kind (str): "profiles", "front" or "uptake".
        alpha (Estimate): The order α.
        m (Estimate | None): The exponent of the power law.
        diffusivity (Estimate | None): Its factor, which is D at the wet level. For an uptake with a
            `length`, the constant D: at α = 1, unless the verdict is "anomalous" or α is fixed.
        wet (Estimate | None): The moisture at the face.
        dry (Estimate | None): The moisture at the start.
        coefficient (Estimate | None): The fractional model's factor of t^(α/2), for a front.
        sorptivity (Estimate | None): The same, for data on the uptake.
        verdict (str): "anomalous", "classical", "inconclusive", "faster than classical" or
            "not tested".
        answer (Estimate | None): The best model's sorptivity, or for a front its coefficient.
        rough (bool): Whether no model describes the data. For a curve, `answer` is then the slope
            of a plain line in √t.
        standard (dict | None): The figures of the `standard` that was asked for.
        points (int): How many points were used.
        rms (float): The root mean square of their residuals.
        weighted_rms (float | None): The same, weighted by 1/sigma². None without weights.
        classical_rms (float | None): The rms of the best fit with α = 1, weighted if there is a
            `sigma`. None if α is fixed.
        p_value (float | None): The F test against that fit, which knows no rivals. For profiles
            that no law was found to fit, it is the test of their collapse.
        direction (str | None): As it was given.
        best (str | None): For a front or an uptake, "fractional" or a key of `rivals`.
        rivals (dict[str, Rival]): For a front or an uptake, the ordinary models by name.
        law (str | None): For profiles, the name of the law, also where "best" chose it.
        parameters (dict[str, Estimate]): That law's parameters. For an uptake with a `length`,
            `diffusivity` and `limit`.
        zeros (dict[str, Estimate]): For profiles whose zeros are off: `shift`, the x of the face,
            and `clock`, by how much the wetting began before t = 0.
        ranking (list): For "best", a row for each law, the best first. A row has `law`, `rms`,
            `parameters`, `score` and `fits`.
        curve (DiffusivityCurve | None): For profiles, D(θ) as the arrays `theta`, which rises,
            `diffusivity`, `low` and `high`.
        fitted_law (Law | None): For profiles, D as one of `wetfront.laws`, for `solve_general`.
            For "free" it is a `Table`. Where only ks/a is known, a is 1.
    """

    def __str__(self) -> str:
        return summary(self)

    @property
    def units(self) -> dict[str, str]:
        """The unit of each parameter, those of the rivals too, as far as a file gave them."""
        return units(self)

    def as_dict(self) -> dict[str, Any]:
        """Plain numbers, text and lists, as `wetfront fit --json` prints them."""
        return plain.as_dict(self)

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """The figure of `wetfront fit --plot`.

        Args:
            path: A .png, .pdf or .svg file to save it in.
        """
        from wetfront.report.figure import draw_fit  # matplotlib is slow to load

        return draw_fit(self, path)

    def save_curve(self, path: str | os.PathLike[str]) -> None:
        """Write D(θ) as CSV, as `wetfront fit --curve` does.

        Args:
            path: The file to write.
        """
        Path(path).write_text(plain.curve_text(self), encoding="utf-8")


class Specimens(Mapping[str, Fit]):
    """Each specimen's `Fit`, by name. `print(specimens)` gives the command's table.

    Args:
        outcomes: For each name, its fit or why it has none.

    Attributes:
        failures (dict[str, str]): For each specimen that has no fit, the reason.
    """

    def __init__(self, outcomes: Mapping[str, Fit | str]) -> None:
        self._outcomes = dict(outcomes)
        self._fits = {name: fit for name, fit in outcomes.items() if isinstance(fit, Fit)}
        self.failures = {name: why for name, why in outcomes.items() if isinstance(why, str)}

    def __getitem__(self, name: str) -> Fit:
        return self._fits[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        return f"Specimens(fitted={list(self)}, failed={list(self.failures)})"

    def __str__(self) -> str:
        return specimens.summary(self._outcomes)

    @property
    def notes(self) -> list[str]:
        """Each note once, with the specimens that it concerns unless that is all of them."""
        return specimens.gathered({name: fit.notes for name, fit in self.items()})

    def as_dict(self) -> dict[str, Any]:
        """As `wetfront fit --json` prints it. A specimen without a fit has only an `error`."""
        return {
            "specimens": {
                name: outcome.as_dict() if isinstance(outcome, Fit) else {"error": outcome}
                for name, outcome in self._outcomes.items()
            }
        }

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """The figure of `wetfront fit --plot`.

        Args:
            path: A .png, .pdf or .svg file to save it in.
        """
        from wetfront.report.specimens_figure import draw_specimens

        return draw_specimens(self, path)
