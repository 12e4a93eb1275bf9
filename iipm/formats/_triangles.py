"""Between the entries (i, j) of symmetric matrices and their coordinates in `svec` form."""

import math
from decimal import Decimal, localcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._source import Source

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

ROOT_TWO = math.sqrt(2)
# Enough for the scanner to see that no double was printed, and for the product with √2 to round rightly.
_LONG_DIGITS = 30


def triangle(order: Any) -> Any:
    return order * (order + 1) // 2


def starts(sizes: Any) -> Integers:
    """Where each block begins, and then where the last ends."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def coordinate(order: Any, i: Any, j: Any) -> Integers:
    """The place of entry (i, j), from either triangle, in the svec of its matrix."""
    row, column = np.maximum(i, j), np.minimum(i, j)
    return column * order - triangle(column) + row


def entry(order: Any, place: Integers) -> tuple[Integers, Integers]:
    """The inverse of `coordinate`: the row and column, in the lower triangle."""
    from_end = triangle(order) - 1 - place
    columns_after = ((np.sqrt(8 * from_end + 1) - 1) // 2).astype(np.int64)
    return order - 1 - (from_end - triangle(columns_after)), order - 1 - columns_after


def scale(values: Floats, off_diagonal: NDArray[np.bool_], long_values: dict[int, str]) -> Floats:
    """Off-diagonal values times √2. One written with more digits than a double holds is rounded only then."""
    scaled = np.where(off_diagonal, values * ROOT_TWO, values)
    with localcontext(prec=2 * _LONG_DIGITS):
        root_two = Decimal(ROOT_TWO)
        for place, text in long_values.items():
            if off_diagonal[place] and values[place]:
                scaled[place] = float(exact_value(text) * root_two)
    return scaled


def exact_value(text: str) -> Decimal:
    return Decimal(text.upper().replace("D", "E"))


def unscale(values: Floats, off_diagonal: NDArray[np.bool_]) -> list[str]:
    """The shortest texts from which `scale` gives the values back exactly."""
    texts = list(map(repr, values.tolist()))
    places = np.flatnonzero(off_diagonal)
    distinct, which = np.unique(values[places], return_inverse=True)
    with localcontext(prec=_LONG_DIGITS):
        spelled = list(map(_unscale_one, distinct.tolist()))
    for place, index in zip(places.tolist(), which.tolist(), strict=True):
        texts[place] = spelled[index]
    return texts


def _unscale_one(value: float) -> str:
    near = value / ROOT_TWO
    candidates = near, math.nextafter(near, 0), math.nextafter(near, 2 * near)
    exact = [repr(candidate) for candidate in candidates if candidate * ROOT_TWO == value]
    # About one double in six is not √2 times another.
    return min(exact, key=len) if exact else f"{Decimal(value) / Decimal(ROOT_TWO):.{_LONG_DIGITS - 1}e}"


def drop_mirrored(source: Source, rows: NDArray[Any], keys: Integers, values: Floats, upper: Any) -> None:
    """Warn of table rows that share a key, and zero the second of a pair (i, j), (j, i) with one value."""
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    if not len(repeats):
        return
    first, second = order[repeats], order[repeats + 1]
    alone = ~np.isin(repeats - 1, repeats) & ~np.isin(repeats + 1, repeats)
    mirrored = alone & (upper[first] != upper[second]) & (values[first] == values[second])
    values[second[mirrored]] = 0
    if mirrored.any():
        doubt = "both triangles of a symmetric matrix are given; each mirrored pair counts once"
        source.warn(doubt, rows["line"][second[mirrored]].min())
    if not mirrored.all():
        source.warn(
            "an entry is given more than once; the values are added", rows["line"][second[~mirrored]].min()
        )


def locate(orders: Integers, places: Integers) -> tuple[Integers, Integers, Integers]:
    """The block, row and column of coordinates among consecutive blocks in svec form."""
    first = starts(triangle(orders))
    block = np.searchsorted(first, places, side="right") - 1
    return block, *entry(orders[block], places - first[block])
