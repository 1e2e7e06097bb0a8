"""Write the report of ``--out`` on a user's own data: its tables, pictures and summary."""
