"""From an estimate to what a user reads: the fit, its ranking and its held-out loss."""
