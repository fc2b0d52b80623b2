"""Takes from every Python process of a run what Windows does not have."""

import ctypes
import multiprocessing
import os
import signal
import sys
from pathlib import Path

sys.modules["fcntl"] = None
multiprocessing.set_start_method("spawn")
rename, library = os.rename, ctypes.CDLL.__init__


def strict_rename(source, target):
    if Path(target).exists():
        raise FileExistsError(target)
    rename(source, target)


def named_library(self, name, *others, **keys):
    assert name is not None
    library(self, name, *others, **keys)


def refuse_fork(event, _):
    assert event != "os.fork"


os.rename, ctypes.CDLL.__init__ = strict_rename, named_library
sys.addaudithook(refuse_fork)
del signal.SIGKILL, os.getppid, os.sched_getaffinity
