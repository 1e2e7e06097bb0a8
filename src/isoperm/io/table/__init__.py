"""Step 1 turns bytes into a table of texts, whatever the format."""
