"""The estimators of other authors, with which the paper's and ours are compared."""
