"""What the result of a function in an R file depends on, found without running that file."""

import re
import shutil
import subprocess
from pathlib import Path

#: R runs this script, which answers our calls.
SESSION = Path(__file__).with_name("session.R")

_SOURCED = re.compile(r"""\bsource\(\s*(?:file\s*=\s*)?["']([^"'\n]+)["']""")
_PACKAGES = re.compile(r"""\b(?:library|require|requireNamespace)\(\s*["']?([\w.]+)|([\w.]+)::""")
_VERSIONS = """cat("", format(getRversion()))
for (p in commandArgs(TRUE)) cat("", tryCatch(format(packageVersion(p)), error = function(e) 0))"""


def is_r(reference: str) -> bool:
    return reference.rpartition(":")[0].lower().endswith(".r")


def rscript() -> str:
    if found := shutil.which("Rscript"):
        return found
    raise ValueError(
        "a function in R needs Rscript on the PATH. Install R from https://www.r-project.org, or"
        " by `apt install r-base-core`, `brew install r` or `conda install r-base`"
    )


def files_of(reference: str) -> dict[str, str]:
    """Read the function's file, and the files that it names in calls of ``source``."""
    where = reference.rpartition(":")[0]
    if not (first := Path(where).expanduser()).is_file():
        raise ValueError(f"cannot find {where}")
    texts, waiting = {}, [first]
    while waiting:
        if str(file := waiting.pop()) not in texts and file.is_file():
            texts[str(file)] = file.read_text(encoding="utf-8", errors="replace")
            named = _SOURCED.findall(texts[str(file)])
            waiting += (folder / name for name in named for folder in (Path(), file.parent))
    return texts


def versions(reference: str) -> dict[str, str]:
    """Ask R for its version, and for those of the packages that the function's files name."""
    named = _PACKAGES.findall("\n".join(files_of(reference).values()))
    packages = sorted({"".join(name) for name in named})
    command = [rscript(), "-e", _VERSIONS, *packages]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    return dict(zip(["R", *packages], printed[-1 - len(packages) :], strict=True))
