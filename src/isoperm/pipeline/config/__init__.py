"""Loading and checking the config, and the jobs that it asks for."""
