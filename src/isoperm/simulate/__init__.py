"""Draw matrices, noise and samples, as in sections 2.1 and 2.2 of the paper."""
