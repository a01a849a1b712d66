"""Antenna patterns: gain as a function of direction."""
