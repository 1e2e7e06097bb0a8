"""Execute a jupytext notebook into one page of HTML."""

import tempfile
from pathlib import Path

import jupytext
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbconvert import HTMLExporter


def execute(files: list[Path]) -> dict[str, bytes]:
    (script,) = files
    notebook = jupytext.read(script)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # random ones would change the page on every run
    # With no folders to search, the kernel is this interpreter, whatever the user has installed.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    with tempfile.TemporaryDirectory() as scratch:
        client = NotebookClient(
            notebook, km=kernel, timeout=600, record_timing=False, coalesce_streams=True
        )
        client.execute(cwd=scratch, cleanup_kc=True)
    exporter = HTMLExporter(require_js_url="", mathjax_url="", mermaid_js_url="")
    page, _ = exporter.from_notebook_node(notebook, {"metadata": {"name": script.stem}})
    return {f"{script.stem}.html": page.encode()}
