"""What a rule calls, and what runs inside a job."""
