"""Time iipm.read against HiGHS's reader, and check that it grows linearly.

    python bench/reading.py $IIPM_DATA/netlib $IIPM_DATA/maros-meszaros
    python bench/reading.py --as-lp $IIPM_DATA/netlib
    python bench/reading.py --growth

Files are decompressed first, so both sides read the same plain text from the page cache. Times are the
least CPU time of a few runs. A file that either side refuses is left out.
"""

import argparse
import gzip
import statistics
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import highspy
import numpy as np
from scipy.sparse import csc_array

import iipm

ENTRIES_A_COLUMN = 10


def seconds(read: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        read()
        times.append(time.process_time() - start)
    return min(times)


def race(folder: Path, scratch: Path, repeats: int, as_lp: bool) -> None:
    highs = highspy.Highs()
    highs.silent()
    ours, theirs, ratios = 0.0, 0.0, {}
    for path in sorted([*folder.glob("*.[mq]ps*"), *folder.glob("*.lp*")]):
        plain = scratch / ("plain.lp" if as_lp or ".lp" in path.suffixes else "plain.mps")
        try:
            problem = iipm.read(path, relax_integers=True)
        except iipm.InputError:
            continue
        if as_lp:
            iipm.write(problem, plain)
        else:
            plain.write_bytes(
                gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
            )
        if highs.readModel(str(plain)) == highspy.HighsStatus.kError:
            continue
        our_time = seconds(partial(iipm.read, plain, relax_integers=True), repeats)
        their_time = seconds(partial(highs.readModel, str(plain)), repeats)
        ours, theirs, ratios[path.name] = ours + our_time, theirs + their_time, our_time / their_time
    worst = max(ratios, key=ratios.__getitem__)
    print(
        f"{folder.name}: {len(ratios)} files, iipm {ours:.2f} s, HiGHS {theirs:.2f} s; "
        f"ratio in geometric mean {statistics.geometric_mean(ratios.values()):.2f}, "
        f"at worst {ratios[worst]:.2f} ({worst}), above 1 on {sum(ratio > 1 for ratio in ratios.values())}"
    )


def generated(entries: int) -> iipm.Problem:
    rng, size = np.random.default_rng(0), entries // ENTRIES_A_COLUMN
    places = rng.integers(size, size=entries), np.arange(entries) // ENTRIES_A_COLUMN
    A = csc_array((rng.integers(1, 10**6, entries) / 1000, places), shape=(size, size))
    return iipm.Problem.inequality(np.ones(size), A, np.ones(size), [iipm.Nonnegative(size)])


def growth(scratch: Path, largest: int, extensions: list[str], repeats: int) -> None:
    for extension in extensions:
        for entries in largest // 100, largest // 10, largest:
            path = scratch / f"generated{extension}"
            iipm.write(generated(entries), path)
            taken, size = seconds(partial(iipm.read, path), repeats), path.stat().st_size / 1e6
            each = f"{taken / entries * 1e9:5.0f} ns each"
            print(f"{extension:7}{entries:12,} entries {size:7.1f} MB {taken:7.3f} s {each}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", nargs="*", type=Path, help="of MPS, QPS or LP files")
    parser.add_argument("--as-lp", action="store_true", help="convert the folders' files to LP first")
    parser.add_argument(
        "--growth", type=int, nargs="?", const=12_000_000, metavar="ENTRIES", help="of the largest"
    )
    parser.add_argument("--extensions", nargs="+", default=[".mps", ".lp", ".cbf", ".dat-s", ".mat"])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        for folder in arguments.folders:
            race(folder, Path(scratch), arguments.repeats, arguments.as_lp)
        if arguments.growth:
            growth(Path(scratch), arguments.growth, arguments.extensions, arguments.repeats)


if __name__ == "__main__":
    main()
