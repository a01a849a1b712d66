"""Propagation models: from a profile to a field strength."""
