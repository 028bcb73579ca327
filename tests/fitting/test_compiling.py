"""Compiling and its cache, tried on a tiny kernel in processes of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import varnotes
from varnotes._base import compiled

ONCE = "varnotes: compiling, once\n"
PART = f"""
from {compiled.__name__} import helper

@helper
def scale(x):
    return 2 * x
"""
PROGRAM = f"""
import gc
from {compiled.__name__} import REAL, driver, kernel
from part import scale

@kernel
def once(x):
    return scale(x)

@driver(REAL)
def twice(x):
    return scale(scale(x))

print(once(1.0), twice()(1.0), gc.isenabled())
"""


@pytest.fixture
def run(tmp_path):
    """Run the program, and give what it wrote to standard output and standard error."""
    (tmp_path / "part.py").write_text(PART, "utf-8")
    (tmp_path / "program.py").write_text(PROGRAM, "utf-8")
    usual = {name: value for name, value in os.environ.items() if name != "TQDM_DISABLE"}
    usual["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")
    usual["PYTHONPATH"] = str(Path(varnotes.__file__).parents[1])

    def call(*arguments, **env):
        command = [sys.executable, "-B", *(arguments or ["program.py"])]
        done = subprocess.run(
            command, cwd=tmp_path, env=usual | env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), done.stderr

    return call


def test_it_says_that_it_compiles_and_does_so_again_only_when_a_helper_changes(run, tmp_path):
    assert run() == ("2.0 4.0 True", ONCE)
    assert run() == ("2.0 4.0 True", "")
    (tmp_path / "part.py").write_text(PART.replace("2 * x", "3 * x"), "utf-8")
    assert run(TQDM_DISABLE="1") == ("3.0 9.0 True", "")


@pytest.mark.parametrize(
    "damage",
    [
        {"*.once-*.nbi": lambda data: data[:40], "*.twice-*.nbc": lambda data: data[:400]},
        {
            "*.once-*.nbi": lambda data: b"",
            "*.twice-*.nbc": lambda d: d[:400] + bytes(99) + d[499:],
        },
    ],
    ids=["truncated", "emptied and overwritten"],
)
def test_a_damaged_cache_is_mended(run, tmp_path, damage):
    run()
    for pattern, spoil in damage.items():
        (path,) = (tmp_path / "cache").rglob(pattern)
        path.write_bytes(spoil(path.read_bytes()))
    assert run() == ("2.0 4.0 True", ONCE)
    assert run() == ("2.0 4.0 True", "")


def test_it_runs_with_nowhere_to_write(run, tmp_path):
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # not even root can make a folder in place of a file, or below one
    homes = ("NUMBA_CACHE_DIR", "HOME", "XDG_CACHE_HOME")
    out, err = run(**dict.fromkeys(homes, str(blocked / "home")))
    assert out == "2.0 4.0 True"
    assert "no cache" in err or sys.platform == "win32"  # where the user's folder cannot be moved


def test_it_runs_without_the_private_parts_of_numba(run):
    hide = "import numba.core.caching as c; del c.CompileResultCacheImpl; import program"
    assert run("-c", hide)[0] == "2.0 4.0 True"
