"""The PyTorch layer and the JAX function. Each test skips without its library."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from differentiable import CONES, strictly_convex

import iipm

SHARE = iipm.Problem.linear([0, 0], [[1, 1]], 1, 1, upper=2, P=np.eye(2))


@pytest.mark.parametrize(
    ("form", "cone"), [("linear", "nonnegative"), ("inequality", "second-order"), ("standard", "exponential")]
)
@pytest.mark.parametrize("stacked", [(), ("c",), ("c", "A", "P")])
def test_gradcheck(form, cone, stacked):
    torch = pytest.importorskip("torch")
    from iipm.interfaces.torch import Layer

    data = strictly_convex(form, CONES[cone], 0)
    layer = Layer(getattr(iipm.Problem, form)(**data), tol=1e-11)
    names = ["c", "A", "P", "upper" if form == "linear" else "b"]
    given = [np.stack([data[name], 1.01 * data[name]]) if name in stacked else data[name] for name in names]
    tensors = [torch.tensor(item, requires_grad=True) for item in given]

    def solve(*items):
        return tuple(layer(**dict(zip(names, items, strict=True))))

    assert torch.autograd.gradcheck(solve, tensors, eps=1e-4, atol=1e-4, fast_mode=True)


def test_the_layer_keeps_the_type_and_names_a_failure():
    torch = pytest.importorskip("torch")
    from iipm.interfaces.torch import Layer

    x = Layer(SHARE)(c=torch.tensor([0.0, 0.5])).x
    assert x.dtype == torch.float32 and x.tolist() == [0.75, 0.25]
    with pytest.raises(RuntimeError, match="member 1 ended primal_infeasible"):
        Layer(SHARE)(upper=torch.tensor([[1, 1], [0.2, 0.2]]))
    with pytest.raises(iipm.InputError, match="c has shape"):
        Layer(SHARE)(c=torch.zeros(3))


def test_the_example_learns():
    pytest.importorskip("torch")
    assert runpy.run_path(str(Path(__file__).parents[1] / "examples" / "learn_costs.py"))["loss"] < 1e-5


def test_jax_under_jit_vmap_and_grad():
    jax = pytest.importorskip("jax")
    from iipm.interfaces.jax import layer

    solve = layer(SHARE)
    first = jax.value_and_grad(lambda c, upper: solve(c=c, upper=upper).x[0], (0, 1))
    uppers = np.array([[2, 2], [0.6, 2], [0.2, 0.2]])
    values, (by_c, by_upper) = jax.jit(jax.vmap(first, (None, 0)))(np.array([0, 0.5]), uppers)
    np.testing.assert_allclose(values, [0.75, 0.6, np.nan], atol=1e-6)
    np.testing.assert_allclose(by_c, [[-0.5, 0.5], [0, 0], [np.nan, np.nan]], atol=1e-6)
    np.testing.assert_allclose(by_upper, [[0, 0], [1, 0], [np.nan, np.nan]], atol=1e-6)
    nested = jax.vmap(jax.vmap(lambda c: solve(c=c).x))(np.zeros((2, 3, 2)))
    np.testing.assert_allclose(nested, np.full((2, 3, 2), 0.5), atol=1e-6)
    np.testing.assert_allclose(jax.jacrev(lambda c: solve(c=c).x)(np.zeros(2)), 0.5 - np.eye(2), atol=1e-6)
