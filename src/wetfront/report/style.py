"""The one style of every figure: readable in greyscale and by the colour-blind."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from wetfront.support.errors import InputError

# Okabe and Ito's colours. Each series also has its own dash and marker.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00")
DASHES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (2, 1)))
MARKERS = ("o", "s", "^", "D", "v", "x")
GUIDE: dict[str, Any] = {"color": "0.45", "linestyle": ":", "linewidth": 1.0}
FORMATS = ("png", "pdf", "svg")
NARROW, WIDE = (4.6, 3.2), (6.8, 2.7)  # inches

SETTINGS = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 5),
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "lines.markerfacecolor": "none",
    "figure.constrained_layout.use": True,
    "savefig.dpi": 170,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "wetfront",
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save inside this. It also sets aside the user's matplotlibrc."""
    with matplotlib.style.context(["default", SETTINGS]):
        yield


def series(index: int, markers: bool = False, line: bool = True) -> dict[str, Any]:
    look = {"color": COLOURS[index % 6], "linestyle": DASHES[index % 6] if line else "none"}
    return look | {"marker": MARKERS[index % 6]} if markers else look


def literal(text: str) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def format_of(path: Path) -> str:
    if (kind := path.suffix[1:].lower()) not in FORMATS:
        raise InputError(f"cannot tell the format of {path}; end its name in .png, .pdf or .svg")
    return kind


def save(figure: Figure, path: Path, kind: str) -> None:
    """Write with no date inside, so that equal figures are equal files."""
    undated = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
    figure.savefig(path, format=kind, metadata=undated[kind])


@contextmanager
def drawing(width: float, height: float, path: str | os.PathLike[str] | None) -> Iterator[Figure]:
    """A figure in the house style, which is saved at the end if there is a path."""
    kind = "" if path is None else format_of(Path(path))
    with house_style():
        yield (figure := Figure(figsize=(width, height)))
        if path is not None:
            save(figure, Path(path), kind)
