"""What a planner asks of a station: its field at points, its coverage, its neighbours and its tilt."""
