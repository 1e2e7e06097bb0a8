"""Rate formulas and the constructions behind the lower bounds."""
