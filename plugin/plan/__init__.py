"""The station layer and its GeoPackage, and the station being worked on."""
