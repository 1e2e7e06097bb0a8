"""The command line, run in this process."""

import io
import re
import shlex
import sys
from dataclasses import dataclass

import pandas as pd
import pytest
import typer

from isoperm.cli import app as cli

#: Typer would build this anew for every run, which takes as long as reading a small file.
COMMAND = typer.main.get_command(cli.app)


@dataclass
class Ran:
    out: str
    err: str
    #: The message with which it stopped, if it failed.
    failure: str

    @property
    def columns(self):
        """The columns that a refusal shows, by name: what they hold, their count and examples."""
        cells = (re.split(r"  +", line) for line in re.findall(r"\n  (\d.*)", self.failure))
        return {name: rest for _, name, *rest in cells}

    @property
    def guesses(self):
        """The roles that a refusal's commands give to columns. It must leave them open."""
        commands = "\n".join(re.findall(r"isoperm (?:fit|rank|label) .*", self.failure))
        roles = "winner|loser|left|right|margin|row|column|value|items"
        return re.findall(rf"--(?:{roles})[\w-]* (?![A-Z]+\b)\S+", commands)

    @property
    def hints(self):
        """The flags that each warning names."""
        return list(map(shlex.split, re.findall(r"warning: .* give (--.*)", self.err)))

    @property
    def ranking(self):
        assert not self.failure
        return pd.read_csv(io.StringIO(self.out), dtype={"name": str}, keep_default_na=False)


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Run the command line on a path, or on content that is first saved as ``data``."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "app", COMMAND)

    def run(command, source, *options):
        if isinstance(source, bytes) or (isinstance(source, str) and "\n" in source):
            (tmp_path / "data").write_bytes(
                source if isinstance(source, bytes) else source.encode()
            )
            source = "data"
        monkeypatch.setattr(sys, "argv", ["isoperm", command, str(source), *map(str, options)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return Ran(*capsys.readouterr(), str(stop.value.code or ""))

    return run
