"""Estimators. Each sees the observations and never the truth."""
