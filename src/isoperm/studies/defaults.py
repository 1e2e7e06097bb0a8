"""The default config, which also gives the public functions their names and their seed."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

_PACKAGE = Path(__file__).parents[1]
#: The folder of the Snakefile: inside an installed package, or a checkout's root.
ROOT = _PACKAGE / "packaged" if (_PACKAGE / "packaged").is_dir() else _PACKAGE.parents[1]

Config = dict[str, Any]


def read_yaml(path: Path) -> Any:
    """Read YAML, with libyaml where it is installed, since every command reads several files."""
    return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


@cache
def default_config() -> Config:
    """Read the default config. It is shared, so change only a copy."""
    return read_yaml(ROOT / "config" / "config.yaml")
