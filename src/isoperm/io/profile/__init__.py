"""Step 2: facts about a table's columns. Nothing is decided here."""
