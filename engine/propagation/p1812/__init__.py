"""Recommendation ITU-R P.1812-6, which gives the same results as P.1812-8."""
