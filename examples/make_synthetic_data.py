"""Write the synthetic example data into the current folder. No specimen was measured."""

from pathlib import Path

import numpy as np

import wetfront

NOTE = "# Synthetic data from make_synthetic_data.py, not measurements"


def write(name: str, truth: str, header: str, *columns: np.ndarray) -> None:
    rows = (",".join(f"{value:.5g}" for value in row) for row in zip(*columns, strict=True))
    Path(name).write_text("\n".join([f"{NOTE}: {truth}", header, *rows]) + "\n")


rng = np.random.default_rng(2022)
x, t = (grid.ravel() for grid in np.meshgrid(np.arange(0.0, 100), [10.0, 40, 160, 640]))
for name, alpha, m, diffusivity in (("profiles", 0.8, 7, 110), ("classical", 1, 4, 20)):
    theta = 0.3 * wetfront.solve(alpha, m, diffusivity=diffusivity).u(x, t)
    write(
        f"synthetic_{name}.csv",
        f"alpha = {alpha}, m = {m}, D = {diffusivity}, wet = 0.3, noise 0.006",
        "Depth (mm),Time (min),Water content",
        x,
        t,
        theta + rng.normal(0, 0.006, x.shape),
    )

t = np.geomspace(1, 1000, 25).round(1)
uptake = 0.5 * t**0.35 + rng.normal(0, 0.05, t.shape)
truth = "alpha = 0.7, sorptivity = 0.5, noise 0.05"
write("synthetic_uptake.csv", truth, "Time (min),Uptake (mm)", t, uptake)

# Lucas and Washburn give the time at which a front reaches each mark.
marks = np.arange(10.0, 85, 3)
t = -2 * (120 / 5) ** 2 * (marks / 120 + np.log1p(-marks / 120))
truth = "a rise against gravity with alpha = 1, size = 5, height = 120, noise 0.3"
write("synthetic_rise.csv", truth, "Time (s),Front (mm)", t, marks + rng.normal(0, 0.3, t.shape))

days = np.arange("2021-04-01", "2021-07-30", dtype="datetime64[D]")
rain = np.where(rng.random(days.shape) < 0.3, rng.exponential(9, days.shape), 0)
evaporation = np.linspace(2, 4.5, len(days)) * np.where(rain > 0, 0.4, 1)
rows = map("{},{:.1f},{:.1f}".format, days, rain, evaporation)
lines = [f"{NOTE}: showers on 30 % of the days", "Date,Rain (mm),Evaporation (mm)", *rows]
Path("simulate").mkdir(exist_ok=True)
Path("simulate/synthetic_weather.csv").write_text("\n".join(lines) + "\n")
