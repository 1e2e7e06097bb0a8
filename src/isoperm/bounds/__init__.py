"""Compute the rates, and build the constructions behind the lower bounds."""
