"""Station lists: the columns and their spellings, regulators' own layouts, and lists written out."""
