"""Map tools, and the pattern that they draw."""
