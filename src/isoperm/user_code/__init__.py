"""Users' own estimators and families, written in Python or in R."""
