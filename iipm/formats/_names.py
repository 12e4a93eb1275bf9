"""Names of rows and columns that a file can hold and tell apart."""

from collections.abc import Callable, Container, Iterable, Sequence


def unused(name: str, taken: Container[str | None]) -> str:
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name}{number}"
    return candidate


def distinct(given: Sequence[str | None], wanted: Iterable[str], reserved: Container[str] = ()) -> list[str]:
    """The wanted names, but one that repeats, or would take a name given to another, ends in its place.

    So does one that is reserved when put in capitals.
    """
    names, seen, taken = [], set(), set(given)
    for place, (old, name) in enumerate(zip(given, wanted, strict=True), 1):
        if name in seen or name.upper() in reserved or (name != old and name in taken):
            name = unused(f"{name}_{place}", taken)
        taken.add(name)
        seen.add(name)
        names.append(name)
    return names


def printable(name: str) -> str:
    return name if name.isprintable() else "".join(c if c.isprintable() else "_" for c in name)


def to_write(
    given: Sequence[str] | None,
    numbered: tuple[str, int],
    legal: Callable[[Sequence[str]], list[str]],
    format_: str,
    warn: Callable[[str], None],
) -> list[str]:
    """The given names made legal; or if there are none, so many with that prefix."""
    if given is None:
        prefix, count = numbered
        return [f"{prefix}{k}" for k in range(1, count + 1)]
    names = legal(given)
    if changed := [(old, new) for old, new in zip(given, names, strict=True) if old != new]:
        example = "{!r} is written {!r}".format(*changed[0])
        warn(f"{len(changed)} names are not legal or not unique in {format_}: {example}")
    return names
