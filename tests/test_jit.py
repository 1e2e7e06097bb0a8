import os
import shutil
import subprocess
import sys

from naive import ROOT

PROGRAM = """
import isoperm
from isoperm.isotonic.partition import split_regions

assert isoperm.project([[1, 0], [2, 4]]).tolist() == [[0.5, 0.5], [2, 4]]
assert split_regions.signatures and split_regions.stats.cache_path is None
"""


def test_the_projection_works_where_no_folder_can_hold_numba_s_cache(tmp_path):
    """Permissions would not stop root, so a file stands in the place of each such folder."""
    shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns("__pycache__"))
    for package in tmp_path.glob("src/**/__init__.py"):
        package.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "XDG_"))}
    environment |= {"HOME": str(tmp_path / "home"), "PYTHONPATH": str(tmp_path / "src")}
    environment["NUMBA_OPT"] = "0"  # compiles sooner
    subprocess.run([sys.executable, "-c", PROGRAM], env=environment, check=True)
