"""Algebraic multigrid: Python walks down the levels, and C++ makes every pass over a matrix."""
