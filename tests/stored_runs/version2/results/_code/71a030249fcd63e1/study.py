"""Tasks of one's own: functions from their axes to a row, or to a list of rows."""

import wetfront


def front_gap(alpha: float, m: float, n: int = 50) -> dict[str, float]:
    """How far the paper's trapezoid on n cells lies from the spectral front."""
    exact = wetfront.solve(alpha, m).front
    front = wetfront.solve(alpha, m, method="trapezoid", n=n).front
    return {"gap": abs(front / exact - 1), "front": front}
