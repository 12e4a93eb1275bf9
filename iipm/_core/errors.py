"""The exceptions that the core raises."""


class InputError(ValueError):
    """The problem, a setting or a file is not valid. The message names the place and the cause.

    It is a `ValueError`. For a missing file it is also a `FileNotFoundError`, and for a problem that
    cannot fit in memory a `MemoryError`. :doc:`/guide/troubleshooting` lists the common causes.

    Examples
    --------
    >>> iipm.Problem.linear([1, 2], [[1, 1, 1]], 1, 1)
    Traceback (most recent call last):
    iipm.errors.InputError: A has 3 columns, but c has length 2
    """

    __module__ = "iipm.errors"  # its public name, which pickles and tracebacks show


class TooLargeError(InputError, MemoryError):
    """A problem that cannot fit in memory."""


class CutShortError(Exception):
    """Setup was told to stop, and has nothing to show. It never reaches the user."""
