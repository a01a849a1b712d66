"""Protection by area: a neighbour is protected if it keeps its service.

A rough `survey` finds where the cells must lie. `ground` sets our signal against each neighbour's reception in them,
and `losses` holds the outcome in tables, from which any antenna is judged at once.
"""
