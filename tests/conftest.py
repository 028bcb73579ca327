"""The built site, served on loopback."""

import functools
import http.server
import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from filelock import FileLock

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def build():
    """Build a book as ``make book`` does, and return the finished process."""

    def run(folder, **env):
        command = [Path(sys.executable).with_name("jupyter-book"), "build", folder, "-W"]
        env = os.environ | {"PYTHONUTF8": "1"} | env
        command.append("--keep-going")
        return subprocess.run(command, env=env, capture_output=True, encoding="utf-8")

    return run


@pytest.fixture(scope="session")
def built(build, tmp_path_factory):
    """The build's folder, brought up to date once for all the processes of a test run.

    After ``make book`` no chapter runs again.
    """
    folder = tmp_path_factory.getbasetemp()
    outcome = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / "built"
    with FileLock(outcome.with_suffix(".lock")):
        if not outcome.exists():
            result = build(ROOT)
            outcome.write_text(f"failed\n{result.stderr}" if result.returncode else "", "utf-8")
    failure = outcome.read_text("utf-8")
    assert not failure, failure
    return ROOT / "_build"


@pytest.fixture(scope="session")
def runs(built):
    """The build's record of each chapter that it executes, by the notebook's path."""
    paths = [path for path in ROOT.glob("book/*/*.ipynb") if path.parent.name != "studies"]
    records = [built / "runs" / path.relative_to(ROOT).with_suffix(".json") for path in paths]
    return dict(zip(paths, (json.loads(path.read_bytes()) for path in records), strict=True))


@pytest.fixture(scope="session")
def site(built):
    """The address of the site, served under a sub-path."""

    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *args):
            pass

    handler = functools.partial(Quiet, directory=built)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/html/"
        server.shutdown()
