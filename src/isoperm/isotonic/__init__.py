"""Project onto the cone of bivariate isotonic matrices."""
