"""The real error of the printed algorithms' orders, and the n from which they beat a plain sort."""
