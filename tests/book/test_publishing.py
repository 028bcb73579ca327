"""The repository's address: where it comes from, and the buttons and cells that it reaches."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import make
from book._ext.repository import address

ROOT = Path(__file__).parents[2]
KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
FORK = "https://github.com/OWNER/my.book"


@pytest.fixture
def fork(tmp_path, monkeypatch):
    """A checkout with one chapter and no origin."""
    monkeypatch.delenv("VARNOTES_REPO", raising=False)
    subprocess.run(["git", "init", "--quiet", tmp_path], check=True)
    (tmp_path / "book/part").mkdir(parents=True)
    cells = [new_markdown_cell("# Trial"), new_code_cell("6 * 7")]
    nbformat.write(new_notebook(cells=cells, metadata=KERNEL), tmp_path / "book/part/trial.ipynb")
    return tmp_path


def set_origin(folder, url):
    subprocess.run(["git", "-C", folder, "remote", "add", "origin", url], check=True)


def make_colab(folder):
    command = [sys.executable, "-m", "book._tools.colab"]
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    result = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    return result, nbformat.read(folder / "book/part/trial.ipynb", 4)


@pytest.mark.parametrize(
    ("origin", "expected"),
    [
        (FORK, FORK),
        (f"{FORK}.git", FORK),
        ("git@github.com:OWNER/my.book.git", FORK),
        ("ssh://git@github.com/OWNER/my.book", FORK),
        ("https://name:token@github.com/OWNER/my.book/", FORK),
        ("https://example.org/OWNER/my.book.git", None),
        ("mirrors/my.book", None),
    ],
)
def test_the_default_is_a_github_origin(fork, origin, expected):
    assert address(fork) is None
    set_origin(fork, origin)
    assert address(fork) == expected
    assert address(fork / "book") is None


@pytest.mark.parametrize("setting", [FORK, "OWNER/my.book"])
def test_the_setting_comes_before_the_origin(fork, monkeypatch, setting):
    set_origin(fork, "https://github.com/OTHER/NAME")
    monkeypatch.setenv("VARNOTES_REPO", setting)
    assert address(fork) == FORK


@pytest.mark.parametrize(("setting", "reason"), [("", "no GitHub origin"), ("book", "OWNER/NAME")])
def test_without_an_address_make_colab_says_so(fork, monkeypatch, setting, reason):
    monkeypatch.setenv("VARNOTES_REPO", setting)
    result, notebook = make_colab(fork)
    assert result.returncode == 1
    assert reason in result.stderr and "Traceback" not in result.stderr
    assert len(notebook.cells) == 2


def test_every_notebook_opens_with_the_same_cell_for_colab():
    firsts = [nbformat.read(path, 4).cells[0] for path in ROOT.glob("book/*/*.ipynb")]
    (source,) = {cell.source for cell in firsts}
    assert "google.colab" in source
    assert all("remove-cell" in cell.metadata.tags for cell in firsts)


@pytest.mark.slow
def test_the_first_cell_installs_in_colab_and_nowhere_else(fork, monkeypatch):
    for setting in ("OTHER/NAME", FORK):
        monkeypatch.setenv("VARNOTES_REPO", setting)
        _, notebook = make_colab(fork)
    assert len(notebook.cells) == 3
    install = notebook.cells[0].source
    mock_pip = "get_ipython().register_magic_function(print, magic_name='pip')"
    mock_colab = "sys.modules['google.colab'] = sys"
    cells = [new_code_cell(code) for code in (mock_pip, install, mock_colab, install)]
    ran = nbclient.execute(new_notebook(cells=cells, metadata=KERNEL)).cells
    assert ran[1].outputs == []
    assert ran[3].outputs[0].text == f"install --quiet git+{FORK}\n"


@pytest.mark.slow
def test_the_buttons_lead_to_the_chapter_in_the_fork(fork, build):
    shutil.copy(ROOT / "_config.yml", fork)
    for name in ("_ext", "_static"):
        shutil.copytree(ROOT / "book" / name, fork / "book" / name)
    shutil.copy(ROOT / "book/references.bib", fork / "book")
    (fork / "_toc.yml").write_text("format: jb-book\nroot: book/part/trial\n")

    def links():
        result = build(fork)
        assert result.returncode == 0, result.stderr
        page = (fork / "_build/html/book/part/trial.html").read_text(encoding="utf-8")
        return set(re.findall(r'href="(http[^"]+|[^"]+\.ipynb)"', page))

    download = "../../_sources/book/part/trial.ipynb"
    assert links() == {download}
    set_origin(fork, "git@github.com:OWNER/my.book.git")
    assert links() == {
        download,
        FORK,
        "https://mybinder.org/v2/gh/OWNER/my.book/main?urlpath=lab/tree/book/part/trial.ipynb",
        "https://colab.research.google.com/github/OWNER/my.book/blob/main/book/part/trial.ipynb",
    }
    assert nbformat.read(fork / "_build/html/_sources/book/part/trial.ipynb", 4).cells


def test_the_workflow_publishes_only_what_it_has_tested():
    jobs = yaml.safe_load((ROOT / ".github/workflows/pages.yml").read_text("utf-8"))["jobs"]
    steps = jobs["build"]["steps"]
    targets = [step["run"].split("make ")[1] for step in steps if "run" in step]
    assert targets == ["lint", "test", "book"]
    assert set(targets) <= set(make.TASKS)
    assert steps[-1]["with"]["path"] == "_build/html"
    assert jobs["publish"]["needs"] == "build"
    assert jobs["publish"]["permissions"] == {"pages": "write", "id-token": "write"}


def test_the_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert {"cff-version", "message", "title", "authors"} <= set(citation)
    assert f'\nversion = "{citation["version"]}"\n' in (ROOT / "pyproject.toml").read_text("utf-8")
