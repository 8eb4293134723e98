"""A study in a folder, whose tasks note each call in a file."""

import textwrap

import pyarrow.parquet as pq

from tests.helpers import computed, only_in_full, write_files

whole_runs = only_in_full("each whole run through Snakemake takes seconds")


class Study:
    def __init__(self, folder, code):
        self.folder, self.out, self.file = folder, folder / "out", folder / "run.yaml"
        self.log = folder / ".calls"
        self.write(code)

    def write(self, code):
        """The code may call note(…) with anything."""
        note = (
            f"def note(*what):\n    print(*what, file=open({str(self.log)!r}, 'a'), flush=True)\n"
        )
        write_files(self.folder, study_py=textwrap.dedent(code).lstrip("\n") + "\n" + note)

    def plan(self, **experiments):
        """An experiment's task is the function of its name, unless it says otherwise."""
        lines = [
            f"  {name}: {{{'' if 'task:' in spec else f'task: study.py:{name}, '}{spec}}}\n"
            for name, spec in experiments.items()
        ]
        self.file.write_text("experiments:\n" + "".join(lines))
        return self.file

    def calls(self):
        """Since this was last asked."""
        lines = self.log.read_text().splitlines() if self.log.exists() else []
        self.log.unlink(missing_ok=True)
        return lines

    def run(self, force=(), **experiments):
        """Without Snakemake. Return the tables."""
        return computed(self.plan(**experiments) if experiments else self.file, self.out, force)

    def table(self, name):
        return pq.read_table(self.out / f"results/{name}.parquet").to_pydict()

    def assert_as_fresh(self):
        fresh = self.folder / f"fresh{len(list(self.folder.glob('fresh*')))}"
        for name in computed(self.file, fresh):
            for table in (f"results/{name}.parquet", f"results/{name}.csv"):
                assert (self.out / table).read_bytes() == (fresh / table).read_bytes()
        self.calls()
