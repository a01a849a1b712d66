"""From a wanted shape and hard limits to an antenna that can be built."""
