"""Maps of whole lists: one grid for all stations, work that can be resumed, and Dask."""
