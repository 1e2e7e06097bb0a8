"""Step 1: from bytes to a table of texts, whatever the format."""
