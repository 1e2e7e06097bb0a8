"""Every method on real data."""
