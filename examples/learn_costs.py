"""Train a model through a solve: learn what generators cost from how they were dispatched. Needs PyTorch."""

import numpy as np
import torch

import iipm
from iipm.interfaces.torch import Layer

GENERATORS, FEATURES, DAYS = 6, 3, 128

# Share one unit of demand among the generators, at a cost of c'x + |x|^2 / 2.
dispatch = Layer(
    iipm.Problem.linear(np.zeros(GENERATORS), np.ones((1, GENERATORS)), 1, 1, upper=0.6, P=np.eye(GENERATORS))
)

torch.manual_seed(0)
weather = torch.randn(DAYS, FEATURES)
observed = dispatch(c=weather @ (0.2 * torch.randn(FEATURES, GENERATORS))).x

model = torch.nn.Linear(FEATURES, GENERATORS)
optimiser = torch.optim.Adam(model.parameters(), lr=0.02)
for epoch in range(301):
    loss = (dispatch(c=model(weather)).x - observed).square().mean()
    optimiser.zero_grad()
    loss.backward()
    optimiser.step()
    if epoch % 100 == 0:
        print(f"epoch {epoch:3}: mean squared error {loss.item():.1e}")
