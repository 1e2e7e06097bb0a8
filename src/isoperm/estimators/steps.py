"""Where the first release's notebook finds these two names."""

from isoperm.estimators.paper.steps import CONSTANTS, Steps

__all__ = ["CONSTANTS", "Steps"]
