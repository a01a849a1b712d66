"""Terrain from the project, and results back into it."""
