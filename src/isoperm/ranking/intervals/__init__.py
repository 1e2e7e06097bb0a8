"""Compute intervals for ranks and scores, from the differences between pairs of rows."""
