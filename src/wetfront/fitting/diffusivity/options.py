"""The laws that `fit` takes, and what may be fixed of each."""

from collections.abc import Mapping

from wetfront.fitting.diffusivity.families import FAMILIES
from wetfront.fitting.profile_model import ALPHA_RANGE, M_RANGE
from wetfront.solvers.similarity import laws
from wetfront.support import checks
from wetfront.support.errors import InputError

LAWS = ("power", *FAMILIES, "free", "best")
RATIO = "ks_over_a"
# Values with which each law is valid, so that the law itself can check a fixed one.
_ORDINARY = {"d": 1, "ks": 1, "a": 1, "n": 2, "l": 1, "e": 1, "t": 1}


def _own(law: str) -> list[str]:
    if law == "power":
        return ["m", "diffusivity"]
    if law not in FAMILIES:
        return []
    return list(dict.fromkeys([FAMILIES[law].factor, *laws.parameters(laws.NAMED[law])]))


def _name(key: object, law: str) -> str:
    own = _own(law)
    factor = "diffusivity" if law == "power" else "d"
    aliases = {"d": factor, "diffusivity": factor, "ks/a": RATIO}
    name = key.strip().lower() if isinstance(key, str) else ""
    if aliases.get(name) in own:
        return aliases[name]
    others = [other for other in LAWS if name in _own(other)]
    if others and name not in own:
        raise InputError(
            f"{name} is no parameter of --law {law}; fix {', '.join(['alpha', *own, 'wet'])} or "
            f"dry, or choose --law {' or '.join(others)}"
        )
    return checks.choice("parameter", key, ["alpha", *own, "wet", "dry"])


def checked_values(fix: Mapping[str, float], law: str) -> dict[str, float]:
    fixed: dict[str, float] = {}
    for key, value in fix.items():
        name = _name(key, law)
        if name in ("alpha", "m"):
            low, high = ALPHA_RANGE if name == "alpha" else M_RANGE
            fixed[name] = checks.between(name, value, low, high)
        else:
            check = checks.positive if name in ("diffusivity", RATIO) else checks.finite
            fixed[name] = check(name, value)
    if {RATIO, "ks", "a"} <= fixed.keys():
        raise InputError(f"ks, a and {RATIO} are all fixed; fix at most two of them")
    if RATIO in fixed and "a" in fixed:
        fixed["ks"] = fixed.pop(RATIO) * fixed["a"]
    if law in FAMILIES:
        given = _ORDINARY | {"residual": -1e300, "saturated": 1e300} | fixed
        build = laws.NAMED[law]
        build(**{name: given[name] for name in laws.parameters(build)})
    return fixed
