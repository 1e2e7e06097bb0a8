"""The first release's notebook looks for these two names here."""

from isoperm.estimators.paper.steps import CONSTANTS, Steps

__all__ = ["CONSTANTS", "Steps"]
