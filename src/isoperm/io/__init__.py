"""Reading the files that people bring, and writing their results.

``reading.py`` takes three steps, each a package: ``table`` turns bytes into a table of texts,
``layout`` describes what its columns mean, and ``outcomes`` follows that description to records.
"""
