"""The saving of a command's plot."""

from pathlib import Path

from matplotlib.figure import Figure

from wetfront.cli.console import replacing
from wetfront.report import style


def check_plot(path: Path) -> None:
    style.format_of(path)


def save_plot(figure: Figure, path: Path) -> None:
    with replacing(path) as draft, style.house_style():
        style.save(figure, draft, style.format_of(path))
