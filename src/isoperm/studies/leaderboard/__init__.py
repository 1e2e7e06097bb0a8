"""Risk as the theorems mean it: on the worst matrix, which changes with n, N and the estimator."""
