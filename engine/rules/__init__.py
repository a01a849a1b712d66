"""How a field is judged: the criteria, the usable field, reception in a network, and who is a neighbour."""
