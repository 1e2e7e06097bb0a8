"""Draw figures and set tables from tidy frames alone."""
