"""The station, the list of stations, and the services with their channels."""
