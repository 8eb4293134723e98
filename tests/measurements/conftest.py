import pytest

from wetfront.measurements.files import read_file
from wetfront.measurements.options import FileOptions


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        (tmp_path / "data").write_text(content, encoding="utf-8")
        return read_file(tmp_path / "data", FileOptions(**options))

    return run
