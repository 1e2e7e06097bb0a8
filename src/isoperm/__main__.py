"""Run the command line as ``python -m isoperm``."""

from isoperm.cli import main

if __name__ == "__main__":
    main()
