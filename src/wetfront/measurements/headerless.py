"""The roles in a file without a header. Only two columns can tell their own."""

import numpy as np

from wetfront.measurements.candidates import Candidate, Candidates, Wanted
from wetfront.measurements.roles import role_assumed
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding

STEEPEST = 1.2  # a higher power of the time suggests that the columns are the other way round


def _is_time_of(time: Candidate, curve: Candidate) -> bool:
    if time.holds_moments or curve.holds_moments:
        return not curve.holds_moments
    t, y = time.values, curve.values
    positive = (t > 0) & (y > 0)
    if not (time.grows and curve.grows) or len(np.unique(t[positive])) < 3:
        return False
    covariance = np.cov(np.log(t[positive]), np.log(y[positive]))
    return bool(covariance[0, 1] < STEEPEST * covariance[0, 0])


def completed(columns: Candidates, wanted: Wanted, lettered: bool) -> tuple[Wanted, list[Finding]]:
    """The columns that the user named by letter, and those that follow."""
    filled = [column for column in columns if column.holds_numbers or column.holds_moments]
    given = [name for names in wanted.values() for name in names]
    others = [column.letter for column in filled if column.letter not in given]
    if len(filled) == 2 and len(others) == len(given) == 1:
        if wanted.keys() & {"front", "uptake"}:
            return {**wanted, "t": others}, []
        if "t" in wanted:
            return {**wanted, "uptake": others}, [role_assumed("uptake", others[0])]
    if wanted and lettered:
        return wanted, []
    if len(filled) != 2:
        raise InputError(
            "the file has no header; add one, or name its columns by letter, as in --t A "
            "--uptake B for a curve or --x A --t B --u C for profiles"
        )
    time, curve = sorted(filled, key=lambda column: not column.holds_moments)
    if wanted or not _is_time_of(time, curve):
        a, b = time.letter, curve.letter
        raise InputError(
            f"the file has no header; add one, or name its columns by letter, as in --t {a} "
            f"--uptake {b} or --t {b} --front {a}"
        )
    said = "The file has no header, so the times are assumed to be in column {letter};"
    note = Finding("no-header", said, "--t names another.", letter=time.letter)
    return {"t": [time.letter], "uptake": [curve.letter]}, [
        note,
        role_assumed("uptake", curve.letter),
    ]
