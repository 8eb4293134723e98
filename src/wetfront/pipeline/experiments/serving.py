"""What runs inside the worker's process: it takes requests, and answers each."""

import ctypes
import faulthandler
import gc
import math
import os
import pickle
import resource
import signal
import sys
from contextlib import suppress
from typing import NoReturn

from wetfront.pipeline.experiments.points import (
    Callee,
    MachineError,
    calling,
)
from wetfront.support.errors import InputError

LENGTH_BYTES = 8  # before each answer
# What the worker notes in memory that both processes see.
PRINTED_BEFORE, OVER_MEMORY = range(2)


def settle_in(printed: int, crashes: int) -> None:
    """End with the parent, and print by whole lines, so that a crash loses none of them."""
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # nobody would answer input() or breakpoint()
    faulthandler.enable(crashes, all_threads=False)
    for name, descriptor in (("stdout", 1), ("stderr", 2)):
        os.dup2(printed, descriptor)
        stream = open(descriptor, "w", 1, "utf-8", "backslashreplace", closefd=False)  # noqa: SIM115
        setattr(sys, name, stream)
    os.environ.setdefault("GFORTRAN_UNBUFFERED_PRECONNECTED", "y")
    with suppress(AttributeError, ValueError):  # these are Linux's
        libc = ctypes.CDLL(None)
        libc.prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG
        libc.setvbuf(ctypes.c_void_p.in_dll(libc, "stdout"), None, 1, 0)  # _IOLBF
    gc.freeze()  # collecting would copy every page that the parent has filled


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def serve(callee: Callee, requests: int, answers: int, notes: memoryview) -> NoReturn:
    def answer(content: object) -> None:
        data = pickle.dumps(content)
        pipe.write(len(data).to_bytes(LENGTH_BYTES) + data)
        pipe.flush()

    prints = "code" in callee.settings
    with open(answers, "wb") as pipe, open(requests, "rb") as batches:
        try:
            with calling(callee) as call:
                answer(())
                while batches.peek(1):
                    batch, memory = pickle.load(batches)
                    for arguments, folder in batch:
                        if prints:
                            notes[PRINTED_BEFORE] = os.lseek(1, 0, os.SEEK_CUR)
                        outcome = call(arguments, folder)
                        if prints:
                            sys.stdout.flush()
                        if memory < math.inf and _peak_megabytes() > memory:
                            notes[OVER_MEMORY] = True
                            os._exit(1)
                        answer(outcome[:])  # a plain tuple is quicker
        except (InputError, MachineError) as error:
            answer(error)
        except (OSError, KeyboardInterrupt) as error:
            answer(MachineError(str(error) or repr(error)))
        except BaseException as error:
            answer(RuntimeError(f"{callee.settings['task']}: {error!r}"))
    os._exit(0)
