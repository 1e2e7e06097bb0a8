"""The lower bounds and the rates as numbers, and the measured risks beside them."""
