"""The back ends, which turn a spec into operators."""
