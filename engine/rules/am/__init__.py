"""The rules of LF and MF broadcasting."""
