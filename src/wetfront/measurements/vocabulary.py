"""The words of headers.

Beside the fit's own roles there are more that need the data or other columns to be understood:
a `length` may be a front, a `reading` of a balance or a reservoir needs a tare, a `tare` is the
reading before wetting, a `content` is the moisture of a whole specimen, a `period` has only its
unit of time to go by, and a `specimen` column names whose row it is.
"""


def _index(**lists: str) -> dict[str, str]:
    return {name: key for key, names in lists.items() for name in names.split(", ")}


# Whole names, which leave no doubt.
NAMES = _index(
    x="x, z, depth, distance, position, pos, height, length, location, x position",
    t="t, time, times, elapsed, elapsed time, time elapsed, duration, exposure time",
    u="u, theta, θ, moisture, moisture content, water content, volumetric water content, "
    "volumetric moisture content, saturation, degree of saturation, vwc, swc, wc, mc, "
    "concentration",
    front="front, wetting front, wet front, front position, wetting front position, "
    "front depth, wetting front depth, front height, penetration, penetration depth, "
    "x front, xf, x f, zf, z f, rise, capillary rise, rise height",
    uptake="uptake, water uptake, mass uptake, cumulative uptake, absorption, "
    "water absorption, cumulative absorption, absorbed water, absorbed mass, mass gain, "
    "weight gain, infiltration, cumulative infiltration",
    sigma="sigma, σ, std, sd, stdev, uncertainty, error, err",
)

# Words within a longer name. Where two roles meet, as in "infiltration time", the earlier wins.
KEYWORDS = _index(
    sigma="sigma, σ, std, sd, stdev, stddev, se, sem, uncertainty, error, err, deviation",
    t="time, elapsed, duration, timestamp, clock, zeit, temps, tiempo, tempo, czas, tijd, "
    "время, 时间, 時間",
    front="front, penetration, rise, steighöhe, frente",
    uptake="uptake, absorption, absorbed, sorption, infiltration, infiltrated, infilt, "
    "infil, inf, gain, gained, imbibed, intake, inflow, wasseraufnahme, infiltracion, "
    "infiltración, infiltração, absorcion, absorción, absorção, 入渗量, 吸水量",
    u="theta, θ, moisture, content, saturation, vwc, swc, feuchte, wassergehalt, humedad, "
    "umidade, 含水率",
    x="depth, distance, dist, position, height, length, elevation, tiefe, höhe, hauteur, "
    "profondeur, altura, profundidad, profundidade, distancia, 深度, 高度",
    reading="mass, weight, wt, balance, volume, vol, reading, level, reservoir, masse, "
    "gewicht, poids, peso, masa, massa, volumen, масса, 质量, 重量, 質量",
    specimen="specimen, sample, id, name, run, replicate, replica, rep, repeat, trial, "
    "test, experiment, mix, site, plot, piece, core, group, material, soil, treatment, batch, "
    "series, strip, ring, brick, cube, cylinder, column, fabric, label, probe, muestra, "
    "amostra",
)

# A letter tells a role only where no word does.
SYMBOLS = _index(t="t", uptake="i, dm, dw", length="h, l, y, x, z", reading="m, w, v", content="mr")

TRAITS = _index(
    cumulative="cum, cumul, cumu, cumm, cumulative, cummulative, cumulated, accumulated, "
    "accum, acc, acum, acumulada, acumulado, total, sum, ∑, 累计, 累积",
    step="step, increment, incremental, incr, inc, interval",
    change="δ, delta, change, diff, difference, increase",
    rate="rate, velocity, speed, flux, intensity, capacity, tasa, taxa, velocidad",
    model="model, modeled, modelled, fit, fitted, predicted, pred, prediction, sim, "
    "simulated, calc, calculated, theory, theoretical, analytical, estimated, est, smooth, "
    "smoothed, filtered, spline, uniform, interpolated, trend, philip, horton, kostiakov, "
    "ampt, washburn, lw",
    mean="mean, avg, average, median",
    wetted="wet, wetted, wetting, wicking, wicked, imbibition, capillary",
    before="dry, initial, init, ini, before, tare",
    after="after, final",
    other="log, ln, squared, sq, coefficient, coeff, ratio, residual, residuals, area, "
    "temp, temperature, pressure, head, suction, density, conductivity, diameter, radius, "
    "width, thickness, sorptivity, rain, rainfall, runoff, evaporation",
    plain="measured, meas, observed, obs, exp, experimental, raw, actual, data, value, "
    "values, water, liquid, net, of, the, in, at, volumetric",
)

# The words that may stand beside the time in a header of √t.
ABOUT_TIME = _index(
    link="of, in, the, de, del, du, do, der, aus, carrée, cuadrada, quadrada",
    kind="test, total, exposure, contact, immersion, soaking, wetting, wicking, "
    "imbibition, infiltration",
)

# What a header or a cell of time may say for t = 0.
AT_START = {"initial", "initial values", "initial value", "init", "start", "before", "dry"}

# What the first cell of a row may say if it sums up the others.
SUMMARIES = {"total", "sum", "mean", "average", "median", "sd", "std", "stdev", "min", "max"}
