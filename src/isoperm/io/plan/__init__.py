"""Step 3 gives each column a role and a reason. All guessing is here."""
