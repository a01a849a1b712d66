"""Public data, fetched only when the user asks for it."""
