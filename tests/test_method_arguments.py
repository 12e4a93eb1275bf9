"""The classes of iipm.methods as values."""

import dataclasses
import pickle

import numpy as np
import pytest

from iipm import InputError
from iipm.methods import Darvay, FullNT, LargeUpdate, OneStep, SelfRegular


@pytest.mark.parametrize(
    "method",
    [
        Darvay(xi=4, theta="paper", eps=1e-6),
        FullNT(theta=0.1),
        SelfRegular(),
        OneStep(rho_p=np.float32(2), rho_d=3),
        LargeUpdate(start=(np.ones(2), [0], np.ones((2, 1)))),
    ],
)
def test_methods_are_frozen_values(method):
    copy = pickle.loads(pickle.dumps(method))
    assert copy == method
    assert hash(copy) == hash(method)
    assert repr(copy).startswith(type(method).__name__ + "(")
    with pytest.raises(dataclasses.FrozenInstanceError):
        method.eps = 1


def test_methods_with_the_same_arguments_differ():
    assert Darvay() != FullNT()


@pytest.mark.parametrize(
    ("kind", "field", "value"),
    [
        (Darvay, "xi", 0),
        (Darvay, "xi", 1e300),
        (Darvay, "xi", "4"),
        (FullNT, "theta", 1),
        (FullNT, "theta", "fast"),
        (FullNT, "theta", np.ones(2)),
        (SelfRegular, "eps", float("nan")),
        (SelfRegular, "eps", True),
        (OneStep, "rho_p", -1),
        (OneStep, "rho_d", float("inf")),
        (LargeUpdate, "q", 0.5),
        (LargeUpdate, "tau", 0),
        (LargeUpdate, "theta", "paper"),
        (LargeUpdate, "theta", 1e-12),
        (LargeUpdate, "step", 0.1),
        (LargeUpdate, "start", ([1], [1])),
        (LargeUpdate, "start", ([1], [np.nan], [1])),
        (LargeUpdate, "start", ([1], [1j], [1])),
        (LargeUpdate, "start", (np.eye(2), [1], [1])),
    ],
)
def test_bad_arguments_are_named(kind, field, value):
    with pytest.raises(InputError, match=f"{kind.__name__}: .*{field}"):
        kind(**{field: value})
