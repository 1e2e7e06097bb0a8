"""Each estimator sees the observations, and never the truth."""
