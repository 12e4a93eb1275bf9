"""Time a function, and run one in a process of its own under limits. Linux only."""

from __future__ import annotations

import json
import os
import resource
import signal
import tempfile
import time
from collections.abc import Callable
from typing import Any

# A run is repeated for this long, which warms the caches for the shortest ones ...
ALWAYS_REPEAT_SECONDS = 0.01
# ... and then up to this many times, while all of them have taken less than this.
REPEATS, REPEAT_SECONDS = 5, 0.3


def best_time(run: Callable[[], Any], limit: float = 0, rival: float = float("inf")) -> tuple[float, Any]:
    """The least time of `run`, and what it returned.

    A first run of `limit` seconds raises SIGALRM. Repeats stop once they are twice as slow as `rival`.
    """
    times: list[float] = []
    while sum(times) < ALWAYS_REPEAT_SECONDS or (len(times) < REPEATS and sum(times) < REPEAT_SECONDS):
        outcome = None  # releasing the last outcome is no part of the next run
        signal.setitimer(signal.ITIMER_REAL, 0 if times else limit)
        start = time.perf_counter()
        outcome = run()
        times.append(time.perf_counter() - start)
        signal.setitimer(signal.ITIMER_REAL, 0)
        if len(times) > 1 and min(times) > 2 * rival:
            break
    return min(times), outcome


def isolated(work: Callable[[], dict[str, Any]], gigabytes: float) -> dict[str, Any]:
    """What `work` returns in a silenced child process, or {"status": why not} if it does not."""
    reading, writing = os.pipe()
    with tempfile.TemporaryDirectory() as folder:
        child = os.fork()
        if child == 0:
            try:
                os.chdir(folder)
                with open(writing, "w") as pipe:
                    json.dump(_confined(work, gigabytes), pipe)
            finally:
                os._exit(0)
        os.close(writing)
        with open(reading) as pipe:
            text = pipe.read()
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if code == 0 and text:
        return json.loads(text)
    return {"status": "time_limit" if code == -signal.SIGALRM else f"crashed ({code})"}


def _confined(work: Callable[[], dict[str, Any]], gigabytes: float) -> dict[str, Any]:
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    limit, ceiling = int(gigabytes * 2**30), resource.getrlimit(resource.RLIMIT_AS)[1]
    if ceiling == resource.RLIM_INFINITY or limit < ceiling:
        resource.setrlimit(resource.RLIMIT_AS, (limit, ceiling))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    try:
        return work()
    except TimeoutError:
        return {"status": "time_limit"}
    except Exception as error:
        return {"status": f"{type(error).__name__}: {error}"}


def memory_in_use(field: str) -> int:
    """Bytes of this process in memory: "VmRSS" now, or "VmHWM" at the peak since it was forked."""
    with open("/proc/self/status") as lines:
        return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))
