"""The `mastline` command: argument parsing and printing."""
