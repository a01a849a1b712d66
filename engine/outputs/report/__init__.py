"""The coordination report: what it says, its pictures, and the two forms in which it is written."""
