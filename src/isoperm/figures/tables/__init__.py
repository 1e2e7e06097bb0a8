"""Arrange tables for reading, and set them in three formats."""
