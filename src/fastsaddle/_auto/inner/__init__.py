"""The inner solvers of iterative refinement. Each improves an iterate from its residual."""
