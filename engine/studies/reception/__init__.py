"""Where a network is received in spite of interference.

The network map and protection by area both rest on this one computation, so they agree.
"""
