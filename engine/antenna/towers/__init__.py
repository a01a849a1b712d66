"""LF and MF tower arrays, described by their fields, after 47 CFR 73.150 to 73.160."""
