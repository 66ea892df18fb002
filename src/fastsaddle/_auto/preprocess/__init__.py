"""Dirichlet elimination, and the other rows that would hide the structure of a matrix."""
