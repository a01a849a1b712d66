"""Each study, declared once. The command line, Processing and the dock are built from these declarations."""
