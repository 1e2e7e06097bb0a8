"""The rules under a config, and the keys that their jobs will make, without running any."""

import os
import sys
import tempfile
from pathlib import Path
from unittest import mock

from isoperm.pipeline.plugins import descriptions

from naive import ROOT


class Rules:
    def __init__(self, workflow):
        self.workflow, self.targets = workflow, workflow.globals["TARGETS"]
        self.config, self.artifact = self.targets.project.config, self.targets.project.artifact
        self.outputs, self.plan = self.targets.outputs, self.targets.plan()
        self.job = self.plan.job

    def jobs(self):
        """Of all targets, each once."""
        jobs = self.plan.jobs()
        assert not self.plan.unknown
        return jobs


def project(changes=None, configfiles=(), folder=None):
    """Under the default config with these changes, as seen from an empty folder."""
    # Imported here, so that `make test-quick` never loads Snakemake.
    from snakemake.api import SnakemakeApi
    from snakemake.settings.types import ConfigSettings, OutputSettings, ResourceSettings

    descriptions.DESCRIBED.clear()
    with (
        tempfile.TemporaryDirectory() as empty,
        mock.patch.dict(os.environ),
        mock.patch.object(sys, "path", list(sys.path)),
        mock.patch.object(sys, "argv", ["snakemake"]),
        SnakemakeApi(OutputSettings(dryrun=True)) as api,
    ):
        workflow = api.workflow(
            snakefile=ROOT / "Snakefile",
            workdir=Path(folder or empty),
            config_settings=ConfigSettings(config=changes or {}, configfiles=configfiles),
            resource_settings=ResourceSettings(cores=1),
        )
        return Rules(workflow._workflow)
