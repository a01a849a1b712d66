"""Measured against calculated: Part 2 of ITU-R BS.1195-1 and of BS.1386-1, and drive tests."""
