"""Files in and out, one module per format. Foreign conventions are converted here and nowhere else."""
