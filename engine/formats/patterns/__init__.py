"""Other programs' antenna files. Each module tells its format by content, reads it, and may write it."""
