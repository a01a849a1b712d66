"""The docks, with their forms, plots and tables."""
