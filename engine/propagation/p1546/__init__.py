"""Point-to-area prediction after Recommendation ITU-R P.1546-6. Equation numbers are those of its Annex 5."""
