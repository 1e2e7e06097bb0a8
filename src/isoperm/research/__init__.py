"""The public functions with which a user runs a study of their own, without the workflow."""
