"""The search that ranks the channels of a band for one site."""
