# Mao, Pananjady and Wainwright's figures and tables: `snakemake --cores 16`.

from snakemake.utils import min_version

min_version("9.27")


configfile: f"{workflow.basedir}/config/config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/lower_bounds.smk"
include: "workflow/rules/leaderboard.smk"
include: "workflow/rules/claims.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/applications.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/store.smk"


rule all:
    default_target: True
    input:
        rules.manifest.output,


startup.attach(PROJECT, STORE, logger.warning)
