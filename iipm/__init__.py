"""An interior-point solver for conic optimisation and complementarity problems."""
