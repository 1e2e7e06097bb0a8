"""Figures and tables, drawn from tidy frames alone."""
