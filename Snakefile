# Mao, Pananjady and Wainwright's figures and tables: `snakemake --cores 16`.

import os

from snakemake.utils import min_version

min_version("9.27")


configfile: f"{workflow.basedir}/config/config.yaml"


# `isoperm reproduce` runs outside the checkout, with a copy of the config that may be edited.
if os.path.exists("config/config.yaml"):

    configfile: "config/config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/theory.smk"
include: "workflow/rules/render.smk"
include: "workflow/rules/publish.smk"
include: "workflow/rules/applications.smk"
include: "workflow/rules/store.smk"


rule all:
    default_target: True
    input:
        rules.manifest.output,
        [PLAN.record(notebook) for notebook in PLAN.notebooks],
        PLAN.artifacts(PLAN.paper + PLAN.notebooks),
