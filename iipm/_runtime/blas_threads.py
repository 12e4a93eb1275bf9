"""BLAS on one thread during a solve, and as the host had it afterwards.

threadpoolctl only finds the libraries. Its own setters differ between versions in which threads they affect,
and from 3.8 they ignore every thread but the first that called one.
"""

import contextlib
import ctypes
import functools
import itertools
import os
import sys
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from .._core.linalg import limit_new_workers

# Below this size of problem, no matrix is large enough for BLAS to start threads.
_BLAS_FROM = 48
# Wheels rename OpenBLAS's functions, so that several copies can be loaded.
_OPENBLAS_AFFIXES = tuple(itertools.product(("", "scipy_"), ("", "64_", "_64")))


class _Limit(NamedTuple):
    """A library's number of threads."""

    read: Callable[[], int]
    write: Any
    per_thread: bool


def _function(library: Any, name: str) -> Any:
    """A C function, or None. It keeps the GIL: taking that back from a busy thread costs milliseconds."""
    if hasattr(library.dynlib, name):
        return ctypes.PYFUNCTYPE(ctypes.c_int)((name, library.dynlib))
    return None


def _limit_of(library: Any) -> _Limit:
    if library.internal_api == "mkl" and (write := _function(library, "MKL_Set_Num_Threads_Local")):

        def own_setting() -> int:
            # Only the setter tells it. It is 0 in a thread that follows the process's, and must be again.
            write(setting := write(1))
            return setting

        return _Limit(own_setting, write, True)
    if library.internal_api == "openblas":
        if library.threading_layer == "openmp" and (write := _function(library, "omp_set_num_threads")):
            return _Limit(_function(library, "omp_get_max_threads"), write, True)
        for prefix, suffix in _OPENBLAS_AFFIXES:
            if write := _function(library, f"{prefix}openblas_set_num_threads{suffix}"):
                return _Limit(_function(library, f"{prefix}openblas_get_num_threads{suffix}"), write, False)
    return _Limit(lambda: library.get_num_threads() or 1, library.set_num_threads, False)


@functools.cache
def _limits() -> tuple[list[_Limit], list[_Limit]]:
    """Those that each thread has for itself, and those that all share."""
    from threadpoolctl import ThreadpoolController

    limits = list(map(_limit_of, ThreadpoolController().select(user_api="blas").lib_controllers))
    own = [limit for limit in limits if limit.per_thread]
    limit_new_workers([ctypes.cast(limit.write, ctypes.c_void_p).value or 0 for limit in own])
    return own, [limit for limit in limits if not limit.per_thread]


class _SerialBlas:
    """Holds BLAS at one thread while a solve is inside: the core divides the work among its own threads.

    Each solve restores its own thread's limits, and the last to leave restores the shared ones.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        # For each thread that is inside, what its own limits were at each of its entries.
        self._inside: dict[int, list[list[tuple[_Limit, int]]]] = {}
        self._shared_before: dict[int, tuple[_Limit, int]] = {}
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=self._forget_other_threads)

    def __enter__(self) -> None:
        with self._lock:
            own, shared = _limits()
            self._inside.setdefault(threading.get_ident(), []).append([(one, one.read()) for one in own])
            for limit in own:
                limit.write(1)
            for place, limit in enumerate(shared):
                if (count := limit.read()) > 1:
                    self._shared_before[place] = limit, count
                    limit.write(1)

    def __exit__(self, *_: object) -> None:
        with self._lock:
            entries = self._inside[thread := threading.get_ident()]
            own_before = entries.pop()
            if not entries:
                del self._inside[thread]
                self._restore_shared()
            for limit, count in own_before:
                limit.write(count)

    def _restore_shared(self) -> None:
        while self._shared_before and not self._inside:
            limit, count = self._shared_before.popitem()[1]
            if limit.read() == 1:  # or the host has set it since
                limit.write(count)

    def _forget_other_threads(self) -> None:
        self._lock = threading.Lock()
        self._inside = {key: value for key, value in self._inside.items() if key == threading.get_ident()}
        self._restore_shared()


serial_blas = _SerialBlas()
_UNTOUCHED = contextlib.nullcontext()


def serial_blas_for(size: int) -> contextlib.AbstractContextManager[None]:
    return _UNTOUCHED if size < _BLAS_FROM else serial_blas
