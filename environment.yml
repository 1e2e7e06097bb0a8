# The versions of requirements.txt: from conda-forge where it has them, and otherwise from pip.
name: isoperm
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - ipykernel==7.4.0
  - jinja2==3.1.6
  - jsonschema==4.26.0
  - llvmlite==0.50.0
  - matplotlib-base==3.11.2
  - numpy==2.4.6
  - openpyxl==3.1.5
  - pooch==1.9.0
  - psutil==7.2.2
  - rich==15.0.0
  - scipy==1.17.1
  - pip:
      - charset-normalizer==3.5.3
      - clevercsv==0.8.5
      - jupytext==1.19.8
      - latex2mathml==3.81.1
      - markdown-it-py==4.4.0
      - nbconvert==7.18.0
      - numba==0.68.1
      - pandas==3.1.2
      - pyarrow==26.0.1
      - pyyaml==6.0.5
      - seaborn==0.13.2
      - snakemake==9.27.2
      - snakemake-executor-plugin-cluster-generic==1.0.9
      - snakemake-executor-plugin-slurm==2.8.0
      - threadpoolctl==3.8.0
      - typer==0.29.5
      - typst==0.15.2
      - zstandard==0.26.0
      - --constraint requirements.txt  # for all that these packages need in turn
      - -e .
