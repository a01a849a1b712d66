"""The `mastline` command: argument parsing and printing."""

import os

# Mastline's matrices are small. Threads for them only slow the start, and fight with our own.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
