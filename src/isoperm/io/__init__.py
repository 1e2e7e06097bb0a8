"""Reading the files that people bring, and writing their results."""
