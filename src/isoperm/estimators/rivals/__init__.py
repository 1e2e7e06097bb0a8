"""The paper's estimators and ours are compared with these, which are by other authors."""
