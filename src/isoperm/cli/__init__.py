"""The command line. What a command does is imported only once it is chosen."""

from isoperm.cli.app import main

__all__ = ["main"]
