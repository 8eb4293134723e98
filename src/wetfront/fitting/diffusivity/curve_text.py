"""D(θ) as the CSV file that `wetfront solve --table` reads."""

from collections.abc import Sequence

from wetfront.fitting.result import Fit
from wetfront.tables import csv_text


def curve_text(fit: Fit) -> str:
    """Rows run from the dry level to the wet one.

    A solver needs D over that whole range, so `continued` gives the D that reproduces the fitted
    profile, also where the other columns are empty.
    """
    curve, table, unit = fit.curve, fit._table, fit.units["curve"]
    assert curve
    assert table
    assert fit.dry
    assert fit.wet
    columns = curve.as_dict()
    theta = columns.pop("theta") or []
    parts: list[Sequence[float | None]] = [part or [None] * len(theta) for part in columns.values()]
    known = dict(zip(theta, zip(*parts, strict=True), strict=True))
    rows = [
        (level, *known.get(level, [None] * 3), d, fit.alpha.value)
        for level, d in zip(table.theta, table.d, strict=True)
    ]
    moisture = fit._data.units.get("u")
    names = [f"{name} ({unit})" for name in (*columns, "continued")]
    header = csv_text.header([f"theta ({moisture})" if moisture else "theta", *names, "alpha"])
    return header + csv_text.lines(rows if fit.wet.value > fit.dry.value else reversed(rows))
