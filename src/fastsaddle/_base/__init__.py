"""What every package shares: types, argument checks, matrices, operators, memory and progress."""
