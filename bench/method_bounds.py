"""The published methods on random problems: steps against their bounds, and speed against the reference."""

import one_thread  # noqa: F401

# isort: split
import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import iipm
from iipm import reference
from iipm.methods import Darvay, FullNT, LargeUpdate, OneStep, SelfRegular
from iipm.reference.algebra import Algebra

EPS = 1e-6
XI = 4.0  # planted eigenvalues are at most 2
RANKS = [4, 8, 16, 32, 64]
# A cone of each rank; and cones of about 12 and 50 coordinates, for the timings.
FAMILIES: dict[str, Callable[[int], list]] = {
    "orthant": lambda rank: [iipm.Nonnegative(rank)],
    "second-order": lambda rank: [iipm.SecondOrder(3)] * (rank // 2),
    "psd": lambda rank: [iipm.PSD(rank)],
}
TIMED = {
    "orthant": [[iipm.Nonnegative(12)], [iipm.Nonnegative(50)]],
    "second-order": [[iipm.SecondOrder(4)] * 3, [iipm.SecondOrder(10)] * 5],
    "psd": [[iipm.PSD(4)], [iipm.PSD(9)]],
}
PAPERS = {
    "darvay": "orthant",
    "full-nt": "second-order",
    "self-regular": "psd",
    "one-step": "second-order",
    "large-update": "second-order",
}
MOST_ROWS = 25


class Case(NamedTuple):
    method: Any
    solve: Callable[[Any], iipm.Result]
    plain: Callable[[], reference.Run]
    size: int


def make_case(name: str, cones: list, eps: float) -> Case:
    algebra, rng = Algebra(cones), np.random.default_rng(0)
    element = rng.standard_normal(algebra.unit.size)
    x = algebra.map(lambda t: np.clip(t, 0.5, 2) * (t > 0), element)
    s = algebra.map(lambda t: np.clip(-t, 0.5, 2) * (t <= 0), element)
    if name == "one-step":
        return complementarity_case(cones, x, s, rng, eps)
    if name == "large-update":
        x = s = algebra.unit
    A = rng.standard_normal((min(x.size // 2, MOST_ROWS), x.size))
    y = rng.standard_normal(len(A))
    problem = iipm.Problem.standard(A.T @ y + s, A, A @ x, cones)
    if name == "large-update":
        method, plain, start = (
            LargeUpdate(step="paper", eps=eps, start=(x, y, s)),
            reference.large_update,
            (x, y, s),
        )
    else:
        kind = {kind.name: kind for kind in (Darvay, FullNT, SelfRegular)}[name]
        method, plain, start = (
            kind(xi=XI, theta="paper", eps=eps),
            getattr(reference, name.replace("-", "_")),
            XI,
        )
    return Case(
        method,
        lambda chosen: iipm.solve(problem, method=chosen, threads=1),
        lambda: plain(reference.System.of_problem(problem), start, eps),
        x.size,
    )


def complementarity_case(
    cones: list, x: np.ndarray, s: np.ndarray, rng: np.random.Generator, eps: float
) -> Case:
    root, skew = rng.standard_normal((2, x.size, x.size)) / np.sqrt(x.size)
    M = root @ root.T + skew - skew.T
    q = s - M @ x
    rho_d = max(XI, np.sqrt(2) * np.linalg.norm(XI * M @ Algebra(cones).unit + q))
    return Case(
        OneStep(rho_p=XI, rho_d=rho_d, theta="paper", eps=eps),
        lambda chosen: iipm.solve_lcp(M, q, cones, method=chosen, threads=1),
        lambda: reference.one_step(reference.System.of_lcp(M, q, cones), XI, rho_d, eps),
        x.size,
    )


def count_steps(name: str, rank: int) -> tuple[int, int, int]:
    """The bound, the steps as published, and the steps in practical mode from the same start."""
    case = make_case(name, FAMILIES[PAPERS[name]](rank), EPS)
    change = {"step": "search"} if name == "large-update" else {"theta": "adaptive"}
    published, practical = case.solve(case.method), case.solve(replace(case.method, **change))
    if not published.status == practical.status == "optimal":
        raise RuntimeError(f"{name} at rank {rank}: {published.message}; {practical.message}")
    return published.iteration_bound, published.iterations, practical.iterations


def show_bounds(image: Path | None) -> None:
    table = {}
    print("| Method | Cone | Rank | Bound | As published | Practical |\n|---|---|--:|--:|--:|--:|")
    for name, family in PAPERS.items():
        table[name] = {rank: count_steps(name, rank) for rank in RANKS if family != "psd" or rank <= 16}
        for rank, counts in table[name].items():
            print(f"| `{name}` | {family} | {rank} |", *(f"{count:,} |" for count in counts), flush=True)
    if image is not None:
        draw(table, image)


def draw(table: dict[str, dict[int, tuple[int, int, int]]], image: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.6), layout="constrained")
    panels = figure.subplots(1, len(table), sharex=True, sharey=True)
    styles = {"theorem's bound": "k--", "as published": "C0o-", "practical": "C1s-"}
    for panel, (name, counts) in zip(panels, table.items(), strict=True):
        for steps, (label, style) in zip(np.transpose(list(counts.values())), styles.items(), strict=True):
            panel.loglog(list(counts), steps, style, label=label, markersize=4)
        panel.set(title=f"{name}\n({PAPERS[name]})", xlabel="rank")
        panel.set_xticks(RANKS, map(str, RANKS))
        panel.set_xticks([], minor=True)
        panel.grid(alpha=0.3)
    panels[0].set_ylabel(f"Newton steps to ε = {EPS:g}")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(image, dpi=100)


def processor_time(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.process_time()
    outcome = work()
    return time.process_time() - started, outcome


def show_speed(eps: float) -> None:
    print("| Method | n | Steps | Compiled, µs a step | Reference | Ratio | Largest difference in x |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, family in PAPERS.items():
        for case in (make_case(name, cones, eps) for cones in TIMED[family]):
            runs = [processor_time(partial(case.solve, case.method)) for _ in range(2)]
            fast, result = min(runs, key=lambda run: run[0])
            slow, plain = processor_time(case.plain)
            if result.iterations != len(plain.steps):
                raise RuntimeError(f"{name}: {result.iterations} steps against {len(plain.steps)}")
            print(
                f"| `{name}` | {case.size} | {result.iterations:,} | {1e6 * fast / result.iterations:.1f} "
                f"| {1e6 * slow / result.iterations:,.0f} | {slow / fast:.0f} "
                f"| {np.abs(result.x - plain.x).max():.0e} |",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["steps", "speed"])
    parser.add_argument("--plot", type=Path, metavar="IMAGE", help="draw the steps")
    parser.add_argument("--eps", type=float, default=EPS, help="the accuracy of the timed runs")
    options = parser.parse_args()
    if options.table == "steps":
        show_bounds(options.plot)
    else:
        show_speed(options.eps)
