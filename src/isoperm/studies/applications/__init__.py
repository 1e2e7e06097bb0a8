"""Score every method on real data."""
