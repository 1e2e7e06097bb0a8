"""What the rules run: ``python -m isoperm.pipeline ACTION ARGUMENTS``."""

import gc
import os
import sys
from pathlib import Path

from isoperm.pipeline.jobs import warm
from isoperm.pipeline.store.artifact import DamagedArtifact
from isoperm.pipeline.store.upkeep import CHECKED, Store


def _act(action: str, arguments: tuple[str, ...]) -> None:
    """Each action imports only what it needs, since most are over in a moment."""
    paths = [Path(argument) for argument in arguments]
    if action == "run":
        from isoperm.pipeline.jobs.execution import run_job

        run_job(*arguments)
    elif action == "publish":
        from isoperm.pipeline.publishing.copies import publish

        publish(arguments[0], paths[1:-1], paths[-1])
    elif action == "manifest":
        from isoperm.pipeline.publishing.copies import write_manifest

        write_manifest(*paths)
    elif action == "download":
        from isoperm.pipeline.jobs.downloads import download

        download(arguments[0], arguments[1], paths[2])
    elif action == "verify":
        from isoperm.pipeline.jobs.instructions import read_plan
        from isoperm.pipeline.store.verify import verify

        plan = read_plan()
        verify(paths[0], arguments[1], config=plan["config"], records=Path(plan["records"]))
    else:
        {"prune": Store.show_unused, "prune_confirm": Store.remove_shown}[action](Store())


def main(action: str, *arguments: str) -> None:
    again = "Run the same snakemake command again"
    try:
        _act(action, arguments)
    except DamagedArtifact as error:
        CHECKED.unlink(missing_ok=True)  # so that the next run hashes every entry again
        sys.exit(f"error: {error}. {again}: it recomputes what is damaged.")
    except OSError as error:
        sys.exit(f"error: {error}. Nothing was half written. {again} once the cause is mended.")


if __name__ == "__main__":
    gc.set_threshold(100_000)  # importing makes many objects, and little garbage to look for
    command = sys.argv[1:]
    if command[0] == "serve":
        command = warm.serve(os.environ[warm.ADDRESS], warm.LIBRARIES)
    elif command[0] == "run" and warm.ADDRESS in os.environ:
        warm.ask(os.environ[warm.ADDRESS], command)
    main(*command)
    sys.stdout.flush()
    os._exit(0)  # tearing down the scientific libraries takes as long as a small job
