"""The choice of linear algebra, by estimated cost."""

from collections.abc import Callable

from .._core.linalg import Team, trim_heap
from .._core.machine import require_memory
from .._core.model import StandardForm
from .._core.newton import (
    ALL_EXTRAS,
    DirectNewton,
    Expansion,
    Reduced,
    data_bytes,
    extra_bytes,
    factor_bytes,
    working_bytes,
)

# Rough nanoseconds on one core. Only their ratios matter.
_BLAS_FLOP = 0.04
_INDEXED_FLOP = 0.8
_SOLVE_ENTRY = 1.6  # of the factor, forward and back
_SOLVE_ROW = 12.0
_ANALYSIS_ENTRY = 150.0  # of the constraint matrix, to find and order one more pattern

_PRODUCT_ENTRY = 2.0  # of the constraint matrix, in the products of one direction
_DENSE_PRODUCT_ENTRY = 4.0  # the same, where the cones' blocks are dense
_VECTOR_ENTRY = 10.0  # for each column, in the vector operations of one direction

# In an iteration. Clearing, scattering and scaling the factor's entries costs as much as the last.
_SOLVES, _SOLVES_IN_FACTORING = 4, 2
_ITERATIONS = 20

# How many correctors a step may try, for a factorisation that costs at least so many directions.
_CENTRALITY_CORRECTORS = ((20, 5), (8, 3), (3, 2), (0, 1))
_REPEATED_CORRECTORS = ((8, 4), (3, 2), (1, 1), (0, 0))

# Single precision saves about a third of a factorisation, and ends with the refinement of a few directions.
_SINGLE_FROM = 8

# Another candidate is analysed only if the whole solve would cost this many analyses.
_WORTH_A_LOOK = 15
# Keeping more columns must gain this factor: Cholesky is the more stable factorisation.
_KEEPING_MARGIN = 1.3
# A kept column adds about this many rows to the factor's dense core.
_CORE_PER_COLUMN = 1.5
# Keeping the long columns is tried first if it makes that core this many times smaller.
_CORE_GAIN = 2
# The augmented system is tried first if eliminating columns could multiply the entries by this much.
_CLIQUE_GROWTH = 20

# Columns this short are always eliminated: keeping one costs more than its clique.
_SHORT = 4
# No column shorter than this counts as dense.
_DENSE_FROM = 20
# Below this order a factorisation costs no more than a solve.
_SMALL_ORDER = 100

# Below this many bytes, speed comes first.
_ALWAYS_ALLOWED = 1e8
# The extras multiply what a solve needs by less than this.
_GROWTH_BY_EXTRAS = 4
# From this share of that size on, what the analysis has freed is given back to the system.
_TRIM_SHARE = 0.5
# A larger LP or QP may take this many times the size of its factor and data.
_ALLOWANCE = 2
_DOUBLE = 8


def newton_system(
    form: StandardForm,
    team: Team,
    nesterov_todd: bool = False,
    augmented: bool = False,
    stop: Callable[[], bool] | None = None,
) -> DirectNewton:
    """A Newton system that is ready to factor. `augmented` asks for the more accurate form at any cost.

    When `stop` returns true the search for an ordering ends, with CutShortError if it has none yet.
    """
    working = working_bytes(form, nesterov_todd, team.size)
    require_memory(working)
    expansion = Expansion(form, team, nesterov_todd)
    reduced = Reduced(expansion, _SHORT, stop) if augmented else _cheapest(expansion, stop)
    reduced.factor.reorder(stop)
    needed = working + factor_bytes(reduced)
    extras = _affordable(form, reduced, needed)
    if needed >= _ALWAYS_ALLOWED / _GROWTH_BY_EXTRAS:
        require_memory(needed + sum(size for extra, size in extra_bytes(form, reduced) if extras & extra))
    newton = DirectNewton(expansion, reduced, extras)
    if needed > _TRIM_SHARE * _ALWAYS_ALLOWED:
        trim_heap()
    return newton


def _affordable(form: StandardForm, reduced: Reduced, needed: float) -> int:
    """The extras that leave an LP or a QP within its allowance of memory."""
    if needed < _ALWAYS_ALLOWED / _GROWTH_BY_EXTRAS or form.conic < form.columns:
        return ALL_EXTRAS
    spare = max(_ALLOWANCE * (_DOUBLE * reduced.factor.entries + data_bytes(form)), _ALWAYS_ALLOWED) - needed
    extras = 0
    for extra, size in extra_bytes(form, reduced):
        if size <= spare:
            extras, spare = extras | extra, spare - size
    return extras


def _cheapest(expansion: Expansion, stop: Callable[[], bool] | None) -> Reduced:
    """Of the normal equations, the augmented system, and a split between short and long columns."""
    form, longest = expansion.form, expansion.longest
    if longest < _DENSE_FROM:
        first = split = longest
    else:
        split, core = expansion.least_core(_CORE_PER_COLUMN)
        split = max(split, _SHORT)
        first = split if _CORE_GAIN * core < longest else longest
        if min(expansion.products(first), form.equations**2 / 2) > _CLIQUE_GROWTH * form.model.entries:
            first = _SHORT
    best = Reduced(expansion, first, stop)
    if longest <= _SHORT:
        return best
    tried = {expansion.count_longer(first)}
    analysis = _ANALYSIS_ENTRY * (form.model.entries + form.equations + form.boxed)
    for length in (split, _SHORT, longest):
        cost = _iteration_cost(best)
        if _ITERATIONS * cost < _WORTH_A_LOOK * analysis:
            break
        kept = expansion.count_longer(length)
        least_flops = _cholesky_flops(min(length, longest)) + expansion.products(length)
        if kept not in tried and _BLAS_FLOP * least_flops < cost:
            tried.add(kept)
            other = Reduced(expansion, length, stop)
            margin = _KEEPING_MARGIN if other.kept > best.kept else 1 / _KEEPING_MARGIN
            if margin * _iteration_cost(other) < cost:
                best = other
    return best


def _cholesky_flops(order: int) -> float:
    return order**3 / 3


def _factor_cost(reduced: Reduced) -> float:
    dense_flops = reduced.factor.flops + reduced.blas_flops
    return (
        _BLAS_FLOP * dense_flops
        + _INDEXED_FLOP * reduced.assembly_flops
        + _SOLVES_IN_FACTORING * _solve_cost(reduced)
    )


def _solve_cost(reduced: Reduced) -> float:
    return _SOLVE_ENTRY * reduced.factor.entries + _SOLVE_ROW * reduced.order


def _iteration_cost(reduced: Reduced) -> float:
    return _factor_cost(reduced) + _SOLVES * _solve_cost(reduced)


def _direction_cost(newton: DirectNewton) -> float:
    model, cost = newton.form.model, _solve_cost(newton.reduced)
    if model.dense_schur:
        return cost + _BLAS_FLOP * newton.cones.flops + _DENSE_PRODUCT_ENTRY * model.entries
    return cost + _PRODUCT_ENTRY * model.entries + _VECTOR_ENTRY * model.columns


def corrector_budget(newton: DirectNewton) -> int:
    """How many correctors a step may try: more, the more a factorisation costs beside a direction."""
    dense_schur = newton.form.model.dense_schur
    if newton.reduced.order < _SMALL_ORDER and not dense_schur:
        return 1
    factoring = _factor_cost(newton.reduced) + _BLAS_FLOP * newton.expansion.clique_flops
    budgets = _REPEATED_CORRECTORS if dense_schur else _CENTRALITY_CORRECTORS
    directions = factoring / _direction_cost(newton)
    return next(count for ratio, count in budgets if directions >= ratio)


def repays_single_precision(newton: DirectNewton) -> bool:
    cost = _BLAS_FLOP * newton.reduced.factor.flops
    return newton.reduced.order > _SMALL_ORDER and cost > _SINGLE_FROM * _direction_cost(newton)


def describe(reduced: Reduced) -> str:
    system = f"augmented system, {reduced.kept} columns kept" if reduced.kept else "normal equations"
    storage = "dense" if reduced.dense else "sparse"
    size = f"{int(reduced.factor.entries)} entries and {int(reduced.factor.flops)} flops"
    return f"{system}; {storage} factor of order {reduced.order} with {size}"
