"""The linearised optimality conditions, for problems that the compiled ones do not take."""
