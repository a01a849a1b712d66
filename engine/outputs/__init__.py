"""A result as layers, styles, exported files, pictures and a report."""
