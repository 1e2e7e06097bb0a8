"""Projection onto the cone of bivariate isotonic matrices."""
