"""Whether each neighbour stays protected."""
