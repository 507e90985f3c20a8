"""The copy of OpenBLAS that CasADi brings for Ipopt and Bonmin."""

from __future__ import annotations

import ctypes
from functools import cache
from pathlib import Path

import casadi

_FILES = ("libcasadi-tp-openblas.so.0", "libcasadi-tp-openblas.dll")


@cache
def library() -> ctypes.CDLL | None:
    """None where CasADi uses the system's BLAS."""
    paths = (Path(casadi.__file__).with_name(name) for name in _FILES)
    return next((ctypes.CDLL(str(path)) for path in paths if path.exists()), None)


def use_one_thread() -> None:
    """Its rounding depends on the number of threads, and so may the local optimum that is found.

    On a busy machine the threads also spend longer waiting for each other than computing.
    """
    if blas := library():
        blas.openblas_set_num_threads(1)
