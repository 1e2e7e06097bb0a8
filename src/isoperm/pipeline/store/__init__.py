"""The artifact format, the store's entries, the links to them, locks and pruning."""
