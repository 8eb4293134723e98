"""A process that computes points, so that a crash or a hang costs one point and not the job.

It gets a batch of requests through one pipe, and answers each through another. The
first request without an answer is the one at which it died. It is forked, which is quick, from a
process that has not imported the user's code: the threads of that code would not survive a fork.
"""

import math
import mmap
import os
import pickle
import re
import select
import signal
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from wetfront.pipeline.experiments.plan import code_of
from wetfront.pipeline.experiments.points import (
    GRACE_SECONDS,
    STOPS,
    Callee,
    MachineError,
    Outcome,
    Request,
)
from wetfront.pipeline.experiments.serving import (
    LENGTH_BYTES,
    OVER_MEMORY,
    PRINTED_BEFORE,
    serve,
    settle_in,
)
from wetfront.pipeline.provenance.jobs import disk_is_full
from wetfront.pipeline.values import spelt
from wetfront.support.errors import InputError

TICK_SECONDS = 0.1  # between two looks at its time and memory
PIPE_BYTES = 1 << 16
LAST_LINES = 5


class Limits(NamedTuple):
    timeout: float = math.inf  # seconds for a point
    memory: float = math.inf  # MB

    @classmethod
    def of(cls, stated: Mapping[str, float]) -> "Limits":
        return cls(**{name: stated[name] for name in cls._fields if name in stated})


def _family(pid: int) -> list[Any]:
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    return []


def _uses_over(pid: int, megabytes: float) -> bool:
    """With what it has started. Pages that they share count once, which is slower to find."""
    import psutil

    family = _family(pid)
    with suppress(psutil.Error):
        if sum(each.memory_info().rss for each in family) > megabytes * 2**20:
            full = (each.memory_full_info() for each in family)
            shares = sum(getattr(each, "pss", each.uss) for each in full)
            return bool(max(shares, family[0].memory_info().rss) > megabytes * 2**20)
    return False


class _Ended(Exception):
    """The worker is gone. The message says how, if the point at hand is to blame."""


class Worker:
    """It starts when it is first needed, and again after each death."""

    def __init__(self, callee: Callee, printed: Path) -> None:
        self.callee, self.printed = callee, printed
        self.pid = self.starts = 0
        self.idle = True

    def _start(self) -> None:
        self.printed.parent.mkdir(parents=True, exist_ok=True)
        self.notes = memoryview(mmap.mmap(-1, 16)).cast("q")
        self.crashes = tempfile.TemporaryFile()  # noqa: SIM115
        self.heard: deque[bytearray] = deque()
        self.partial = bytearray()
        (theirs_in, ours_out), (self.answers, theirs_out) = os.pipe(), os.pipe()
        sys.stdout.flush()
        with self.printed.open("ab" if self.starts else "wb") as printed:
            self.notes[PRINTED_BEFORE] = printed.tell()
            self.starts, self.idle = self.starts + 1, False
            if not (pid := os.fork()):
                try:
                    os.close(ours_out)
                    os.close(self.answers)
                    settle_in(printed.fileno(), self.crashes.fileno())
                    serve(self.callee, theirs_in, theirs_out, self.notes)
                finally:
                    os._exit(1)
        self.pid, self.requests = pid, open(ours_out, "wb")  # noqa: SIM115
        os.close(theirs_in)
        os.close(theirs_out)
        try:
            self._answer(Limits())
        except _Ended as end:
            raise InputError(
                f"{self.callee.settings['task']}, while it was loaded: {end}"
            ) from None

    def _read(self, seconds: float) -> int:
        if not select.select([self.answers], [], [], seconds)[0]:
            return 0
        self.partial += (data := os.read(self.answers, PIPE_BYTES))
        while len(self.partial) >= (
            end := LENGTH_BYTES + int.from_bytes(self.partial[:LENGTH_BYTES])
        ):
            self.heard.append(self.partial[LENGTH_BYTES:end])
            del self.partial[:end]
        return len(data)

    def _wait(self, limits: Limits) -> None:
        """Until it answers or is gone. While the job is suspended, its time stands still."""
        waited = looked = 0.0
        while True:
            began = time.monotonic()
            count = self._read(min(TICK_SECONDS, limits.timeout))
            if self.heard:
                return
            if not count and time.monotonic() < began + 0.001:  # it has closed the pipe
                time.sleep(0.002)
            waited += min(time.monotonic() - began, 1)
            too_large = f"it passed the memory of {spelt(limits.memory)} MB"
            ended, status = os.waitpid(self.pid, os.WNOHANG)
            if ended:
                self._collect()
                status = os.waitstatus_to_exitcode(status)
                self.cause = too_large if self.notes[OVER_MEMORY] else self._death(status)
                return
            if waited > limits.timeout:
                return self._stop(f"it passed the timeout of {spelt(limits.timeout)} s")
            if limits.memory < math.inf and waited >= looked + TICK_SECONDS:
                looked = waited
                if _uses_over(self.pid, limits.memory):
                    return self._stop(too_large)

    def _stop(self, cause: str = "") -> None:
        """If an answer came at the last moment, the next point is not to blame."""
        for process in [] if self.idle else _family(self.pid):
            with suppress(OSError):
                os.kill(process.pid, signal.SIGKILL)
        with suppress(OSError):
            self.requests.close()
        os.waitpid(self.pid, 0)
        self._collect()
        self.cause = "" if self.heard else cause

    def _collect(self) -> None:
        """Take what the worker left, now that it has ended."""
        self.pid = 0
        while self._read(0):
            pass
        os.close(self.answers)
        with suppress(OSError):
            self.requests.close()
        with self.crashes:
            self.crashes.seek(0)
            self.frames = self.crashes.read().decode(errors="replace")

    def _death(self, status: int) -> str:
        if status == -signal.SIGKILL:
            time.sleep(GRACE_SECONDS)
        name = next((each.name for each in signal.Signals if each == -status), f"signal {-status}")
        if -status in STOPS or disk_is_full(self.callee.root):
            raise MachineError(f"it got {name}" if -status in STOPS else "the disk is full")
        if status >= 0:
            return f"it ended the process with exit status {status}"
        if status == -signal.SIGKILL:
            return f"it was killed by {name}, as when memory runs out"
        code, place = code_of(self.callee.settings), ""
        if code and (frame := re.search(rf'{code.root}/(.*)", (line \d+)', self.frames)):
            place = f"{frame[1]}, {frame[2]}: "
        return f"{place}it was killed by {name} ({signal.strsignal(-status)})"

    def _last_words(self) -> str:
        with self.printed.open("rb") as file:
            file.seek(max(self.notes[PRINTED_BEFORE], file.seek(0, os.SEEK_END) - 1000))
            lines = filter(None, map(str.strip, file.read().decode(errors="replace").splitlines()))
        last = " | ".join(list(lines)[-LAST_LINES:])
        return last and f"; it last printed: {last}"

    def _answer(self, limits: Limits) -> Any:
        if self.pid and not self.heard:
            self._wait(limits)
        if not self.heard:
            raise _Ended(self.cause and self.cause + self._last_words())
        self.size = len(self.heard[0])
        if isinstance(answer := pickle.loads(self.heard.popleft()), Exception):
            raise answer
        return answer

    def outcomes(self, requests: Sequence[Request], limits: Limits) -> Iterator[Outcome]:
        """That of each request, as soon as it is there."""
        done = 0
        while done < len(requests):
            if not self.pid:
                self._start()
            self.idle = False
            with suppress(BrokenPipeError):
                pickle.dump((requests[done:], limits.memory), self.requests)
                self.requests.flush()
            began, first = time.monotonic(), done
            try:
                while done < len(requests):
                    outcome, done = Outcome(*self._answer(limits)), done + 1
                    self.idle = done == len(requests)
                    yield outcome
                    if not self.heard:
                        # Quick answers may pile up, since waking for each would slow the worker.
                        count = (
                            min(len(requests) - done, done - first, PIPE_BYTES // self.size) // 2
                        )
                        pace = (time.monotonic() - began) / (done - first)
                        time.sleep(min(count * pace, TICK_SECONDS, limits.timeout / 10))
            except _Ended as end:
                if str(end):
                    done += 1
                    yield Outcome([], str(end))

    def close(self) -> None:
        if self.pid:
            self._stop()
        if self.starts and not self.printed.stat().st_size:
            self.printed.unlink()
