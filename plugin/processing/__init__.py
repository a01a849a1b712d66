"""One Processing algorithm for each study."""
