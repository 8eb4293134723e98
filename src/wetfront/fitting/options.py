"""What a user can say of a fit, for Python, the command and the task alike."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from wetfront import laws
from wetfront.fitting import sizes
from wetfront.fitting.model import ALPHA, LEVELS
from wetfront.measurements.options import FileOptions
from wetfront.solvers.specimen.specimen import SHAPES
from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.support.law import Law
from wetfront.support.options import Option
from wetfront.support.parameters import Parameter

NO_LAW, EVERY_LAW = "free", "best"
UPRIGHT_LAW = laws.VanGenuchten.name  # since gravity needs a conductivity
STANDARDS = ("c1585", "iso15148")


def fixable(law: type[Law] | None) -> dict[str, Parameter]:
    return {each.name: each for each in (ALPHA, *(law.fitted() if law else ()), *LEVELS)}


FIXABLE = list(dict.fromkeys(name for law in laws.NAMED.values() for name in fixable(law)))


def shared(fixed: Mapping[str, float]) -> dict[str, float]:
    """Those that all laws have."""
    return {name: value for name, value in fixed.items() if name in fixable(None)}


def _mapping(name: str, value: Any) -> dict[Any, Any]:
    if hasattr(value, "keys"):  # a Series too
        return dict(value)
    if value:
        raise InputError(f"{name} must be like {{'alpha': 1}}")
    return {}


def _freed(name: str, value: object) -> str | None:
    if not isinstance(value, Collection):
        raise InputError(f"{name} must be like ['dry']")
    names = [value] if isinstance(value, str) else value
    return max((checks.choice("parameter to free", each, ["dry"]) for each in names), default=None)


def _standard(name: str, value: object) -> str:
    """ASTM C1585 and EN ISO 15148 will do too."""
    letters = re.sub(r"astm|din|en|\W|_", "", str(value).lower())
    return letters if letters in STANDARDS else checks.choice(name, value, STANDARDS)


def _name(key: object, chosen: str) -> str:
    """A factor that is a diffusivity answers to both its usual names, and a ratio to ks/a."""
    law = laws.NAMED.get(chosen)
    own, name = fixable(law), str(key).strip().lower().replace("/", "_over_")
    if name not in own and name in ("d", "diffusivity") and law and len(law.parts) == 1:
        return law.factor.name
    others = [other.name for other in laws.NAMED.values() if name in fixable(other)]
    if others and name not in own:
        raise InputError(
            f"{name} is no parameter of --law {chosen}; fix {', '.join(list(own)[:-1])} or dry, "
            f"or choose --law {' or '.join(others)}"
        )
    return name if name in own else checks.choice("parameter", key, own)


def _completed(law: type[Law], fixed: dict[str, float]) -> dict[str, float]:
    """Any two of a ratio and its parts give the third. The law then checks all together."""
    if len(law.parts) == 2:
        ratio, top, bottom = names = [each.name for each in (law.factor, *law.parts)]
        if (known := len(fixed.keys() & names)) == 3:
            raise InputError(f"{top}, {bottom} and {ratio} are all fixed; fix at most two of them")
        if known == 2:
            below = fixed.get(bottom) or fixed[top] / fixed[ratio]
            above = fixed.get(top) or fixed[ratio] * below
            fixed = {ratio: above / below, top: above, bottom: below} | fixed
    usual = {each.name: each.starts[0] for each in (*law.parts, *law.shape)}
    usual |= {end.name: far for end, far in zip(law.ends, (-1e300, 1e300), strict=False)}
    law(**usual | {name: fixed[name] for name in fixed.keys() & law.defaults()})
    return fixed


@dataclass(frozen=True, kw_only=True)
class FitOptions(FileOptions):
    direction: str | None = Option(
        "which way the water went: horizontal, up or down",
        "WAY",
        checks.one_of("horizontal", "up", "down"),
    ).field()
    length: float | str | None = Option(
        "from the wetted face to the far end, or to the middle if both are wet; or the radius",
        "L",
        sizes.checked,
    ).field()
    shape: str | None = Option(
        "of the specimen: slab, cylinder or sphere", "SHAPE", checks.one_of(*SHAPES)
    ).field()
    area: str | None = Option(
        "of the wetted face, as in '78.5 cm2'; turns a mass into a depth", "AREA", sizes.checked
    ).field()
    standard: str | None = Option(
        "give the figures of c1585 (ASTM) or iso15148", "NAME", _standard
    ).field()
    resolution: float | str | None = Option(
        "the standard deviation of the instrument's blur, for profiles", "SIGMA", sizes.checked
    ).field()
    law: str = Option(
        f"the form of D(θ), for profiles: {', '.join(laws.NAMED)}; {NO_LAW} for none; "
        f"{EVERY_LAW} to rank them all (default {laws.DEFAULT.name}, upright {UPRIGHT_LAW})",
        "NAME",
        lambda name, value: laws.spelt(name, value, NO_LAW, EVERY_LAW),
        default=laws.DEFAULT.name,
    ).field()
    fix: Mapping[str, float] | None = Option(
        "hold alpha, wet, dry or a parameter of the law", "NAME=VALUE", _mapping, repeats=True
    ).field()
    free: Collection[str] | None = Option(
        "fit the dry level too", "dry", _freed, repeats=True
    ).field()
    intervals: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.free and "dry" in self.chosen:
            raise InputError("dry is both fixed and freed; choose one")
        if self.fixed.get("wet", math.inf) == self.fixed.get("dry"):
            raise InputError("the fixed wet level must lie above the dry level")

    def length_in(self, unit: str | None) -> float | None:
        return sizes.in_unit("length", str(self.length), unit) if self.length else None

    def resolution_in(self, unit: str | None) -> float:
        return sizes.in_unit("resolution", str(self.resolution), unit) if self.resolution else 0.0

    @property
    def geometry(self) -> str | None:
        """A specimen with a length is a slab, unless it has another shape."""
        return self.shape or (SHAPES[0] if self.length else None)

    @property
    def upright(self) -> bool:
        """Whether the model has gravity."""
        return bool(self.length) and self.direction in ("up", "down")

    @property
    def law_name(self) -> str:
        return UPRIGHT_LAW if self.upright and self.law == laws.DEFAULT.name else self.law

    @cached_property
    def chosen(self) -> dict[str, float]:
        """The values that the user fixed, by the names that the results use."""
        law, fixed = laws.NAMED.get(self.law_name), dict[str, float]()
        for key, value in (self.fix or {}).items():
            if (name := _name(key, self.law_name)) in fixed:
                keys = [repr(k) for k in self.fix or {} if _name(k, self.law_name) == name]
                raise InputError(f"{' and '.join(keys)} both fix {name}; keep one")
            fixed[name] = fixable(law)[name].checked(name, value)
        return _completed(law, fixed) if law else fixed

    @property
    def fixed(self) -> dict[str, float]:
        """Those, and a dry level of 0 unless it is freed."""
        return self.chosen | ({} if self.free or "dry" in self.chosen else {"dry": 0.0})
