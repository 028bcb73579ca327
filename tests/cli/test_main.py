"""The commands study and fetch, the ways in which a command can end, and the manual."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import varnotes as vn
from varnotes.apps import studies
from varnotes.apps.reporting.analysis import USUAL
from varnotes.cli import commands
from varnotes.cli.flags import COMMANDS

PAGE = Path(__file__).parents[2] / "book/reference/command-line.md"


def test_study_prints_its_summary_or_its_ledger(run, monkeypatch):
    class Study:
        ledger = pd.DataFrame({"series": ["DAX"], "published": [55.0], "corrected": [float("nan")]})

        def __init__(self, name, *, stand_ins):
            self.name, self.stand_in = name, stand_ins

        def __str__(self):
            return f"summary of {self.name}"

    monkeypatch.setattr(studies, "study", Study)
    assert run("study cdax") == (0, "summary of cdax\n", "")
    assert run("study cdax --format csv").out == "series,published,corrected\nDAX,55.0,\n"
    assert run("study cdax --format json").json()["ledger"][0]["corrected"] is None
    assert "bundled series stand in" in run("study cdax --stand-ins --format csv").err


def test_unknown_names_are_refused(run):
    assert "did you mean 'sp500'?" in run("study sp5000").refusal()
    assert "did you mean 'dax'?" in run("fetch cdax dux").refusal()


def test_fetch_says_where_each_file_is(run, shared):
    status, out, _ = run("fetch cdax")
    assert status == 0
    assert re.fullmatch(r"cdax +6,452 prices, 1970-01-30 to 2017-05-05 +\S.*cdax\.csv\n", out)


def test_fetch_goes_on_after_a_failure(run, monkeypatch, tmp_path):
    monkeypatch.setenv("VARNOTES_DATA", str(tmp_path))
    status, out, err = run("fetch")
    assert (status, out, err.count("by hand")) == (1, "", len(vn.sources()))
    listed = run("fetch --list").out.splitlines()
    assert [line.split()[0] for line in listed] == list(vn.sources().index)


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (KeyboardInterrupt(), 130, "interrupted"),
        (MemoryError(), 1, "not enough memory"),
        (OSError(28, "No space left on device"), 1, "No space left"),
        (ZeroDivisionError("two\nlines"), 1, "a fault in varnotes"),
    ],
)
def test_no_ending_has_a_traceback(run, monkeypatch, error, status, words):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(commands, "load_returns", fail)
    result = run("forecast prices.csv")
    assert (result.status, result.out, result.err.count("\n")) == (status, "", 1)
    assert words in result.err


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["table", "csv", "json"])
def test_a_closed_pipe_ends_quietly(run, kind):
    reader, writer = os.pipe()
    os.close(reader)
    line = f"-m varnotes forecast prices.csv --method hs --window 250 --format {kind}"
    with os.fdopen(writer) as out:
        done = subprocess.run([sys.executable, *line.split()], stdout=out, stderr=subprocess.PIPE)
    assert done.returncode == 141
    assert all(line.startswith(b"varnotes: ") for line in done.stderr.splitlines())
    assert b"error" not in done.stderr


def test_the_manual_has_every_command_and_flag_and_no_other(run):
    page = PAGE.read_text(encoding="utf-8")
    helps = "".join(run(f"{name} --help").out for name in ["", *COMMANDS])
    flag = r"--[a-z]+(?:-[a-z]+)*(?![-\w])"
    assert set(re.findall(flag, helps)) == set(re.findall(flag, page))
    assert all(f"varnotes {name}" in page for name in COMMANDS)


def test_the_help_names_the_methods_and_studies_that_there_are(run):
    def help_of(command):
        return re.sub(r"(?<=-)\n +", "", run(f"{command} --help").out).replace("\n", " ").split()

    assert f"(default: {', '.join(USUAL)})" in " ".join(help_of("report"))
    assert f"{', '.join(studies.NAMES)} or synthesis" in " ".join(help_of("study"))
    assert "choose --method gjr-gpd" in " ".join(help_of("forecast"))


def python(script, *words, **options):
    return subprocess.run(
        [sys.executable, "-c", script, *words], capture_output=True, text=True, **options
    )


def test_help_and_slips_need_no_scientific_library_and_no_place_to_write(tmp_path):
    install = tmp_path / "install"
    ignored = shutil.ignore_patterns("__pycache__", "files", "published")
    shutil.copytree(Path(vn.__file__).parent, install / "varnotes", ignore=ignored)
    (home := tmp_path / "home").write_text("a file, so that not even root can write below it")
    for package in install.rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    names = "HOME", "USERPROFILE", "XDG_CACHE_HOME", "LOCALAPPDATA", "NUMBA_CACHE_DIR"
    settings = os.environ | dict.fromkeys(names, str(home)) | {"PYTHONPATH": str(install)}
    script = """if True:
        import sys, varnotes
        from varnotes.cli import main
        statuses = [main(line.split()) for line in sys.argv[1:]]
        heavy = {"numpy", "pandas", "scipy", "numba", "matplotlib"} & set(sys.modules)
        print(varnotes.__file__, statuses, sorted(heavy))
    """
    helps = ["--help", "--version", *(f"{name} --help" for name in COMMANDS)]
    slips = ["", "forcast", "forecast x.csv --win 9", "backtest x.csv --start 2020-13"]
    before = set(tmp_path.rglob("*"))
    done = python(script, *helps, *slips, env=settings, cwd=install)
    assert done.stdout.endswith(f" {[0] * len(helps) + [2] * len(slips)} []\n"), done.stderr
    assert done.stdout.splitlines()[-1].startswith(str(install))
    assert done.stderr.count("\n") == done.stderr.count("varnotes: error: ") == len(slips)
    assert set(tmp_path.rglob("*")) == before


def test_a_new_process_knows_every_model_and_every_kind_of_file(run, returns):
    vn.forecast(returns, "gjr-gpd", window=500).save("saved.json")
    script = "import sys; from varnotes.cli import main; sys.exit(main())"
    done = python(script, "backtest", "saved.json", "--tests", "kupiec")
    assert "by gjr-gpd, long" in done.stdout, done.stderr


#: Presses Ctrl-C when a module is imported, in one of the places where libraries may then be.
CTRL_C = """if True:
    import atexit, ctypes, runpy, signal, sys, threading
    module, manner = sys.argv.pop(1), sys.argv.pop(1)

    def press():
        signal.raise_signal(signal.SIGINT)

    def converted():
        try:
            press()
        except BaseException:
            raise ImportError("initialization failed") from None

    def swallowed():
        ctypes.CFUNCTYPE(None)(press)()  # prints a traceback and goes on, as in the compiler
        threading.Event().wait()

    def late():
        atexit.register(press)

    def cleaned():
        try:
            press()
        finally:
            open("cleaned", "w").close()

    sys.addaudithook(lambda event, args: event == "import" and args[0] == module and act())
    act = globals()[manner]
    runpy.run_module("varnotes", run_name="__main__")
"""


@pytest.mark.parametrize(
    ("module", "manner", "line"),
    [
        ("argparse", "press", "--help"),
        ("argparse", "late", "--help"),
        ("numpy", "converted", "forecast prices.csv"),
        ("numpy", "swallowed", "forecast prices.csv"),
        ("numpy", "cleaned", "forecast prices.csv"),
    ],
)
def test_ctrl_c_gives_one_line_wherever_it_lands(run, module, manner, line):
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n" + CTRL_C
    done = python(script, module, manner, *line.split(), timeout=120)
    assert (done.returncode, done.stderr) == (130, "varnotes: interrupted\n")
    assert Path("cleaned").exists() == (manner == "cleaned")
