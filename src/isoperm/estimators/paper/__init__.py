"""The paper's estimators are Algorithms 2 and 3, PDD, least squares and the reductions."""
