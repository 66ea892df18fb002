"""The automatic solver: structure, features, strategies, specs and one driver."""
