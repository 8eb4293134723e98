from pathlib import Path

import numpy as np
import pytest

from wetfront.measurements.files import read_file
from wetfront.measurements.options import FileOptions

CASES = Path(__file__).parents[1] / "cases" / "files"


def case(name, **options):
    return read_file(CASES / name, FileOptions(**options))


def slope(found):
    return np.polyfit(np.sqrt(found.t), found.y, 1)[0]


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        (tmp_path / "data").write_text(content, encoding="utf-8")
        return read_file(tmp_path / "data", FileOptions(**options))

    return run
