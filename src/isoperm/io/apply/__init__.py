"""Step 4: from a plan to records. Nothing is guessed here, and no column goes by its name."""
