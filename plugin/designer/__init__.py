"""The antenna designer: editors, views, targets and synthesis."""
