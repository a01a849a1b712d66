"""Antennas of thin wire, whose currents come from the moment method."""
