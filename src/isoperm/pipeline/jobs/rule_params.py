"""What a rule puts under ``params``: the one library function that it runs, and its arguments."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

Arguments = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Call:
    """``function(**arguments)``. It also gets ``inputs`` and ``files`` if it names them.

    ``inputs`` holds the parts of the rule's input artifacts, and ``files`` its other inputs' paths.
    """

    function: str
    fixed: Arguments
    #: Further arguments, from the job's wildcards.
    later: Callable[[Any], Arguments] | None = None
    #: The target that copies these files of the result into the output folder.
    target: str = ""
    files: tuple[str, ...] = ()
    #: Only ``figures`` are in the default target. The target ``extras`` also has ``notebooks``.
    group: str = "figures"

    def __call__(self, wildcards: Any) -> str:
        """What Snakemake shows as the parameter."""
        return self.function

    def arguments(self, wildcards: Any) -> Arguments:
        return self.fixed | (self.later(wildcards) if self.later else {})

    def publish(self, target: str, files: Iterable[str]) -> "Call":
        """A frame that the function returns under ``NAME`` is the file ``NAME.csv``."""
        return replace(self, target=target, files=tuple(files))

    def among(self, group: str) -> "Call":
        return replace(self, group=group)


def call(function: str, later: Callable[[Any], Arguments] | None = None, /, **fixed: Any) -> Call:
    """``function`` is ``module:name`` inside the package, as in ``studies.slopes:aggregate``."""
    return Call(f"isoperm.{function}", fixed, later)


def figure(
    name: str,
    drawing: str,
    data: dict[str, str] | None = None,
    also: Iterable[str] = (),
    **options: Any,
) -> Call:
    """A PNG and a PDF by a function of ``figures``, with CSV files of their data.

    Those are the frame called ``name``, or the frames to which ``data`` maps the files' stems,
    and the frames in ``also``.
    """
    data = ({name: name} if data is None else data) | {frame: frame for frame in also}
    return call(
        "figures.theme:render",
        name=name,
        drawing=f"isoperm.figures.{drawing}",
        data=data,
        options=options,
    ).publish(name, [f"{name}.png", f"{name}.pdf", *(f"{stem}.csv" for stem in data)])


def table(name: str) -> Call:
    """The frame of this name, in four formats."""
    files = [f"{name}.{ending}" for ending in ("html", "csv", "md", "tex")]
    return call("figures.typesetting:render", name=name, frame=name).publish(name, files)
