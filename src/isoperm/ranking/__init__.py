"""Turn an estimate into what a user reads: the fit, its ranking and its held-out loss."""
