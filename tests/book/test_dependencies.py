"""What the project imports outside the package is declared, and the lock installs anywhere."""

import ast
import json
import os
import re
import subprocess
import sys
import textwrap
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import make

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
LOCK = (ROOT / "requirements.txt").read_text("utf-8")
PINS = [Requirement(line) for line in LOCK.splitlines() if line[0] not in "#-"]
OURS = {"varnotes", "book", "tests", "make"}


def code(path):
    """Without a notebook's magics, or the options of a cell in Markdown."""
    text = path.read_text("utf-8")
    if path.suffix == ".ipynb":
        cells = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
        return re.sub(
            r"(?m)^( *)[%!][a-z].*", r"\1pass", "\n".join("".join(c["source"]) for c in cells)
        )
    if path.suffix == ".md":
        blocks = re.findall(r"(?s)```(?:python|\{code-cell\})[^\n]*(.*?)```", text)
        return re.sub(r"(?m)^:.*", "", "\n".join(map(textwrap.dedent, blocks)))
    return text


def imported(text):
    names = []
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names.append(node.module)
    return {name.partition(".")[0] for name in names} - sys.stdlib_module_names


def test_imports_are_found_in_each_form():
    text = "import os, yaml\nif a: from bs4.x import y\nimport numpy.ma as m\nfrom . import z"
    assert imported(text) == {"yaml", "bs4", "numpy"}


@pytest.mark.parametrize(
    ("patterns", "extras"),
    [
        (["book/**/*.py", "book/**/*.ipynb", "book/**/*.md"], ["book"]),
        (["benchmarks/*.py"], ["bench", "dask"]),
        (["conftest.py", "tests/**/*.py"], list(EXTRAS)),
    ],
    ids=["book", "benchmarks", "tests"],
)
def test_every_import_is_declared(patterns, extras):
    groups = [PROJECT["dependencies"], *(EXTRAS[extra] for extra in extras)]
    declared = {canonicalize_name(Requirement(line).name) for group in groups for line in group}
    owners, undeclared = packages_distributions(), set()
    paths = [path for pattern in patterns for path in ROOT.glob(pattern)]
    assert paths
    for path in paths:
        for name in imported(code(path)) - OURS:
            beside = path.with_name(f"{name}.py").exists()
            if not beside and not declared & set(map(canonicalize_name, owners.get(name, [name]))):
                undeclared.add(f"{name} in {path.relative_to(ROOT).as_posix()}")
    assert undeclared == set(), "add these to pyproject.toml, and run make lock"


def test_the_tasks_need_only_the_standard_library():
    assert imported(code(ROOT / "make.py")) == set()


def test_the_lock_covers_the_project_and_names_no_address():
    assert "/" not in LOCK
    assert "-e .\n" in LOCK
    for line in [*PROJECT["dependencies"], *(line for group in EXTRAS.values() for line in group)]:
        wanted = Requirement(line)
        pins = [pin for pin in PINS if pin.name == wanted.name]
        assert pins, f"{line}: run make lock"
        for system, machine in [("linux", "x86_64"), ("darwin", "x86_64"), ("win32", "AMD64")]:
            where = {"sys_platform": system, "platform_machine": machine}
            for pin in pins:
                if all(not each.marker or each.marker.evaluate(where) for each in (wanted, pin)):
                    (exact,) = pin.specifier
                    assert exact.version in wanted.specifier, f"{line}: run make lock"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("platform", "target"),
    [
        ("linux-x86_64", "x86_64-manylinux_2_28"),
        ("win-amd64", "x86_64-pc-windows-msvc"),
        ("macosx-arm64", "aarch64-apple-darwin"),
        ("macosx-x86_64", "x86_64-apple-darwin"),
    ],
)
def test_the_lock_has_wheels_wherever_the_tasks_agree_to_install_it(platform, target):
    versions = [minor for minor in range(8, 20) if not make.obstacle((3, minor), platform)]
    assert versions[:3] == [11, 12, 13]
    for minor in versions:
        command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--only-binary=:all:"]
        command += ["--no-config", f"--python-platform={target}", f"--python-version=3.{minor}"]
        env = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}
        pins = LOCK.replace("-e .\n", "")
        result = subprocess.run(command, input=pins, env=env, capture_output=True, text=True)
        assert result.returncode == 0, f"Python 3.{minor}\n{result.stderr}"
