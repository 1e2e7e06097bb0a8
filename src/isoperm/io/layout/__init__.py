"""Step 2: from a table to a description of what its columns mean. All guessing is here."""
