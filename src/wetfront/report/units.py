"""The units of a fit's results: each parameter's template, filled in with those of the data."""

from wetfront.fitting.result import Result


def units(fit: Result) -> dict[str, str]:
    given = fit._data.units
    length, moisture = given.get("x") or given.get("front") or "length", given.get("u", "")
    alone = {
        "length": length,
        "time": given.get("t", "time"),
        "reading": length if fit.kind == "front" else given.get("uptake", "uptake"),
        "moisture": moisture,
        "per_moisture": moisture and f"1/({moisture})",
    }
    factors = {name: unit if unit.isalpha() else f"({unit})" for name, unit in alone.items()}
    factors["times_moisture"] = moisture and f" · ({moisture})"

    def filled(template: str) -> str:
        if fit.alpha.value == 1:
            template = template.replace("^(α/2)", "^0.5").replace("^α", "")
        return alone.get(template.strip("{}"), template.format(**factors))

    return {name: unit for name, template in fit._units.items() if (unit := filled(template))}
