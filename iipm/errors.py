"""The exception for bad input."""


class InputError(ValueError):
    """The problem, a setting or a file is not valid. The message names the place and the cause."""
