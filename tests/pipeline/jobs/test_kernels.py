"""Jobs compile the kernels that they can reach, each once."""

import os
import pickle
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import ModuleType, SimpleNamespace

import pytest

from isoperm.pipeline.jobs import kernels
from isoperm.pipeline.jobs.warm_ups import WARM_UPS
from isoperm.pipeline.keys.sources import code_of_call, kernel_modules


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """The parts that are compiled into an empty cache, by a compiler that only takes time."""
    (tmp_path / "index").write_bytes(pickle.dumps(0))
    monkeypatch.setattr(kernels, "_cache_folder", lambda module: str(tmp_path))
    monkeypatch.setattr(kernels, "_cache_files", lambda module: [tmp_path / "index"])
    parts = []

    def compiler(command):
        time.sleep(0.02)
        parts.append(command[-1])
        return SimpleNamespace(returncode=0)

    monkeypatch.setattr(kernels.subprocess, "run", compiler)
    return parts


def test_every_module_of_kernels_has_one_warm_up():
    assert all(sum(map(module.startswith, WARM_UPS)) == 1 for module in kernel_modules())


def test_each_kind_of_processor_compiles_each_part_once(compiled, monkeypatch):
    for kind in ("first", "second", "first"):
        monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda kind=kind: kind)
        with ThreadPoolExecutor(4) as jobs:
            list(jobs.map(lambda _: kernels.compile_all(), range(4)))
    assert sorted(compiled) == sorted([*WARM_UPS] * 2)


def test_a_job_compiles_only_what_it_reaches_and_says_so(compiled):
    said = []
    kernels.compile_among(code_of_call("isoperm.simulate.block_sums:x", {}).modules, said.append)
    assert not compiled
    kernels.compile_among(code_of_call("isoperm.isotonic.projection:x", {}).modules, said.append)
    assert compiled == ["isoperm.isotonic"] and len(said) == 1


def test_a_job_compiles_several_parts_at_once(compiled, monkeypatch):
    both = threading.Barrier(2, timeout=20)
    monkeypatch.setattr(kernels, "processor_count", lambda: 2)
    kernels.compile_among(["isoperm.permute", "isoperm.simulate.sampling"], lambda _: both.wait())
    assert len(compiled) == 2


def test_without_a_cache_folder_nothing_is_compiled_ahead(compiled, monkeypatch):
    monkeypatch.setattr(kernels, "_cache_folder", lambda module: "")
    kernels.compile_all()
    assert not compiled


@pytest.mark.parametrize(("ending", "length"), [("nbi", 0), ("nbc", 10)])
def test_a_file_of_numba_s_cache_that_was_cut_short_goes(ending, length, tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    source = tmp_path / "kernel.py"
    source.write_text("import numba\n@numba.njit(cache=True)\ndef one(): return 1")
    monkeypatch.setattr(kernels, "file_of", lambda module: source)
    monkeypatch.setattr(kernels, "kernel_modules", lambda: ["kernel"])
    monkeypatch.setitem(sys.modules, "kernel", module := ModuleType("kernel"))

    def run():
        exec(compile(source.read_text(), source, "exec"), vars(module))
        return module.one()

    assert run() == 1 and not kernels.remove_damaged()
    os.truncate(next(tmp_path.rglob(f"*.{ending}")), length)
    assert kernels.remove_damaged() and run() == 1
