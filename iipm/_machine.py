"""The cores, the BLAS threads and the memory that a solve may use."""

import contextlib
import functools
import math
import os
import sys
import threading
from pathlib import Path
from typing import Any

from .errors import InputError

# Below this many bytes, asking the system what it has costs more than it could save.
_SURELY_FITS = 1e8
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

# The files that give a quota of processor time and its period.
_CGROUP_QUOTAS = (
    ("/sys/fs/cgroup/cpu.max",),
    ("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "/sys/fs/cgroup/cpu/cpu.cfs_period_us"),
)


class TooLargeError(InputError, MemoryError):
    """A problem that cannot fit in memory."""


@functools.cache
def cores() -> int:
    """Threads beyond a container's share of the time would only wait for one another."""
    if sys.platform != "linux":
        return os.cpu_count() or 1
    count = len(os.sched_getaffinity(0))
    for names in _CGROUP_QUOTAS:
        with contextlib.suppress(OSError, ValueError, ZeroDivisionError):
            quota, period = map(int, " ".join(Path(name).read_text() for name in names).split())
            if quota > 0:
                count = min(count, max(round(quota / period), 1))
    return count


def require_memory(needed: float) -> None:
    if needed > _SURELY_FITS and needed > (limit := _memory_limit()):
        raise TooLargeError(
            f"solving this problem needs about {needed / 1e9:.1f} GB of memory, "
            f"but this process can have at most {limit / 1e9:.1f} GB"
        )


def _memory_limit() -> float:
    limits = [math.inf]
    if sys.platform != "win32":
        import resource

        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        limits += [limit for limit in resource.getrlimit(resource.RLIMIT_AS) if limit > 0]
    for name in _CGROUP_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path(name).read_text()))
    return min(limits)


class _SerialBlas:
    """Holds BLAS at one thread while any solve is inside: the core divides the work among its own threads.

    The limit is process-wide, so the first solve to enter sets it and the last to leave restores it.
    """

    def __init__(self) -> None:
        self._forget_solves()
        self._lowered: list[tuple[Any, int]] = []
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=self._forget_solves)

    def _forget_solves(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0

    @functools.cached_property
    def _libraries(self) -> list[Any]:
        from threadpoolctl import ThreadpoolController

        return ThreadpoolController().select(user_api="blas").lib_controllers

    def __enter__(self) -> None:
        with self._lock:
            if self._inside == 0:
                for library in self._libraries:
                    if (count := library.get_num_threads() or 1) > 1:
                        self._lowered.append((library, count))
                        library.set_num_threads(1)
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            while self._inside <= 0 and self._lowered:
                library, count = self._lowered.pop()
                library.set_num_threads(count)


serial_blas = _SerialBlas()
