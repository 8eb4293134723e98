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

Path("lab").mkdir(exist_ok=True)
hours = np.concatenate([[1 / 60, 1 / 12, 1 / 6, 1 / 3, 1 / 2], range(1, 7), range(24, 193, 24)])
root = np.sqrt(t := 3600 * hours)
depth = 0.05 + 0.004 * np.minimum(root, 200) + 0.0015 * np.maximum(root - 200, 0)
mass = np.append(0, 7.854 * depth + rng.normal(0, 0.02, t.shape)).round(2) + 912.4
truth = "0.004 and then 0.0015 mm/s^0.5, on 78.54 cm2"
write("lab/synthetic_concrete.csv", truth, "Time (s),Mass (g)", np.append(0, t), mass)

t, odd = np.geomspace(1, 600, 16).round(), np.arange(1, 200, 2)[:, None] * np.pi
gain = 1.8 * (1 - (8 / odd**2 * np.exp(-(odd**2) * 0.02 * t / 9)).sum(axis=0))
gain = (gain + rng.normal(0, 0.005, t.shape)).round(3)
truth = "a sheet 3 mm thick, with D = 0.02 mm2/h and a limit of 1.8 %"
write("lab/synthetic_sheet.csv", truth, "Time (h),Mass gain (%)", t, gain)

soil = wetfront.laws.VanGenuchten(ks=4.4, a=0.075, n=1.9, residual=0.065, saturated=0.41)
t, face = np.geomspace(0.02, 6, 18).round(2), wetfront.faces.Head(0)
ring = wetfront.simulate(1, soil, 200, t, initial=0.1, face=face, direction="down", rtol=1e-4)
depth = (ring.uptake + rng.normal(0, 0.02, t.shape)).round(2)
write("lab/synthetic_ring.csv", "ks = 4.4 cm/h", "Time (h),Infiltration (cm)", t, depth)

times = [0.1, 0.4, 1.5, 6, 24]
x, t = (grid.ravel() for grid in np.meshgrid(np.arange(0.0, 31), times))
column = wetfront.simulate(1, soil, 30, times, initial=0.1, face=face, direction="up", rtol=1e-4)
theta = (column.u(x, t) + rng.normal(0, 0.003, x.shape)).round(3)
truth = "ks = 4.4 cm/h, a = 0.075 /cm, n = 1.9, 30 cm tall"
write("lab/synthetic_column.csv", truth, "Height (cm),Time (h),Water content", x, t, theta)
