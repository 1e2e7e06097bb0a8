"""Simulations: draw matrices and data, run estimators, and measure their errors."""
