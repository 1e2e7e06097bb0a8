"""Step 2 gathers facts about a table's columns. Nothing is decided here."""
