"""A station on its terrain: its paths, its maps of loss and field, and their contours. Nothing here judges."""
