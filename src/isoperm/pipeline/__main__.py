"""What the rules run: ``python -m isoperm.pipeline ACTION ARGUMENTS``."""

import json
import sys
from pathlib import Path

from isoperm.pipeline import launcher, run
from isoperm.pipeline.artifact import DamagedArtifact


def _housekeeping(action: str, arguments: list[str]) -> None:
    """Imported late, so that the many small jobs do not pay for it."""
    from isoperm.pipeline import store

    if action == "prune":
        store.show_unused(store.open_store())
    elif action == "prune_confirm":
        store.remove_shown(store.open_store())
    elif action == "serve":
        from isoperm.pipeline.kernels import load_everything

        launcher.serve(int(arguments[0]), load_everything, main)
    elif action == "download":
        from isoperm.pipeline.applications import download

        download(arguments[0], arguments[1], Path(arguments[2]))
    else:
        from isoperm.pipeline.verify import verify

        verify(Path(arguments[0]), json.loads(arguments[1]), arguments[2])


def main(action: str, *arguments: str) -> None:
    paths = [Path(argument) for argument in arguments[1:]]
    try:
        if action == "run":
            run.run_job(arguments[0], paths[0], paths[1:])
        elif action == "publish":
            run.publish(arguments[0], *paths)
        elif action == "manifest":
            run.write_manifest(arguments[0], paths[0], paths[1], paths[2:])
        else:
            _housekeeping(action, list(arguments))
    except DamagedArtifact as error:
        from isoperm.pipeline.store import CHECKED

        CHECKED.unlink(missing_ok=True)  # so that the next run hashes every entry again
        sys.exit(
            f"error: {error}. Run the same snakemake command again: it recomputes what is damaged."
        )
    except OSError as error:
        sys.exit(
            f"error: {error}. Nothing was half written; mend the cause and run the same snakemake"
            " command again."
        )


if __name__ == "__main__":
    status = launcher.delegate(sys.argv[1:]) if sys.argv[1] == "run" else None
    if status is None:
        main(*sys.argv[1:])
    sys.exit(status)
