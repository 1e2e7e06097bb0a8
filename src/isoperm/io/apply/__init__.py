"""Step 4 turns a plan into records. Nothing is guessed here, and no column goes by its name."""
