"""Step 3: a role and a reason for each column. All guessing is here."""
