"""The LF and MF ground wave of Recommendation ITU-R P.368, over one kind of ground or several."""
