"""Intervals for ranks, from the differences between pairs of rows."""
