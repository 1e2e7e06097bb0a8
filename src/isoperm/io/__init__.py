"""Read the files that people bring, and write their results.

``reading.py`` takes four steps, each a package. ``table`` turns bytes into a table of texts, and
``profile`` says what its columns are called and hold. ``plan`` gives each column a role and a
reason, and ``apply`` follows that plan to records.
"""
