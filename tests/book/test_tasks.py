"""make.py, with the programs that it would start recorded and not run."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import make

ROOT = Path(__file__).parents[2]


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """What has been started for a new .venv. Whatever holds the word in FAIL fails."""
    started = []

    def run(command, env=os.environ, **options):
        started.append(line := " ".join(map(str, command)))
        (tmp_path / ".venv").mkdir(exist_ok=True)
        if env.get("FAIL") and env["FAIL"] in line:
            raise subprocess.CalledProcessError(3, command)

    (lock := tmp_path / "requirements.txt").write_text("numpy==1")
    monkeypatch.setattr(make, "LOCK", lock)
    monkeypatch.setattr(make, "VENV", tmp_path / ".venv")
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(subprocess, "run", run)
    return started


def test_the_makefile_has_every_task():
    targets = re.search(r"^TASKS := (.+)", (ROOT / "Makefile").read_text("utf-8"), re.M)[1]
    assert targets.split() == list(make.TASKS)


def test_it_runs_from_any_folder_with_nothing_installed(tmp_path):
    command = [sys.executable, "-S", ROOT / "make.py"]
    listed = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert [line.split()[0] for line in listed.splitlines()] == list(make.TASKS)
    wrong = subprocess.run([*command, "bok"], cwd=tmp_path, capture_output=True, text=True)
    assert wrong.returncode == 1 and wrong.stderr.startswith("There is no task 'bok'")


def test_it_installs_again_only_after_a_failure_or_a_new_lock(commands):
    def installs():
        return sum("pip install" in line for line in commands)

    with pytest.raises(SystemExit, match="The install failed"):
        make.main(["env", "FAIL=pip install"])
    assert make.main(["env", "FAIL="]) == make.main(["env"]) == 0
    assert installs() == 2
    assert commands[-1].endswith("-m varnotes compile")
    make.LOCK.write_text("numpy==2")
    assert make.main(["lint"]) == 0
    assert installs() == 3


def test_a_failure_stops_the_tasks_and_gives_its_status(commands):
    assert make.main(["lint", "book", "FAIL=ruff check"]) == 3
    assert commands[-1].endswith("ruff check")


def test_settings_follow_the_task(commands):
    make.main(["solutions", "STUDENT=s 12", "ASSIGNMENT=project"])
    assert commands[-1].endswith("book._tools.assignments project --student s 12")


@pytest.mark.parametrize(
    ("version", "platform", "words"),
    [
        ((3, 9), "macosx-arm64", "needs Python 3.11 to 3.15, and this is 3.9"),
        ((3, 14), "macosx-x86_64", "On an Intel Mac, varnotes needs Python 3.11 to 3.13"),
        ((3, 10), "win-amd64", "py -3.13 make.py"),
        ((3, 13), "win-arm64", "Python for x64"),
        ((3, 13), "win32", "64-bit"),
    ],
)
def test_a_python_without_wheels_is_told_what_to_install(version, platform, words):
    assert words in make.obstacle(version, platform)


def test_a_workflow_runs_the_quick_tests_on_windows_and_macos():
    text = (ROOT / ".github/workflows/systems.yml").read_text("utf-8")
    job = yaml.safe_load(text)["jobs"]["test"]
    assert job["strategy"]["matrix"]["os"] == ["windows-latest", "macos-latest"]
    assert job["steps"][-1]["run"].startswith("python make.py test ")
