"""Text, numbers and tables as people save them, whatever they describe."""
