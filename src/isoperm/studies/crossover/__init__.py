"""Measure the real error of the printed algorithms' orders, and where they beat a plain sort."""
