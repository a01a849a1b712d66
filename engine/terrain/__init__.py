"""The earth between two antennas: geodesics, elevation models, profiles and radial fans."""
