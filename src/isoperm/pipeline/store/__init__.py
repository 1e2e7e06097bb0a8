"""The artifact format, locks, and the store's upkeep and verification."""
