"""Measure the model check's false alarms and power: ``python benchmarks/check.py [SEED]``."""

import sys

from isoperm.studies.experiments.model_check import measure

if __name__ == "__main__":
    table = measure(seed=int(sys.argv[1]) if sys.argv[1:] else 0, replicates=50)["model_check"]
    print(table.round(3).to_string(index=False))
