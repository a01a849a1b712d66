"""The options of the studies, each declared once, and the step from their values to `Settings`."""
