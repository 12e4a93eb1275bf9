"""The five published methods in plain dense NumPy, to be read against the papers.

The compiled loops are tested and timed against these. They take problems in standard form, run as
published, and suit a few dozen variables.
"""

from .full_step import darvay, full_nt, one_step, self_regular
from .kernel import large_update
from .system import Run, Step, System

__all__ = ["Run", "Step", "System", "darvay", "full_nt", "large_update", "one_step", "self_regular"]
