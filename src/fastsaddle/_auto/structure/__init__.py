"""What a matrix shows of itself: its fields, blocks, pairs and null space."""
