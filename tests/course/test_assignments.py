"""The solutions pass their checks, and blank or mistaken notebooks fail them."""

import contextlib
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

from book._tools import assignments

ROOT = Path(__file__).parents[2]
NAMES = ["assignment-1", "assignment-2", "assignment-3", "assignment-4", "project"]
PICKS = 180
# Six stocks, each in a different period. VARNOTES_EVERY_PICK=1 tries them all, in some minutes.
STUDENTS = range(PICKS) if os.environ.get("VARNOTES_EVERY_PICK") else range(0, PICKS, 31)

each = pytest.mark.parametrize("name", NAMES)
pytestmark = pytest.mark.filterwarnings(
    "ignore:FigureCanvasAgg is non-interactive",
    # Some students' stocks had a real crash, which a forecast rightly flags.
    "ignore:.*flagged in status. 1 .the volatility hardly",
)


def source(name):
    path = ROOT / assignments.SOURCES / f"{name}.md"
    if not path.parent.exists():
        pytest.skip("this copy of the project has no sources of the assignments")
    return path


def stored(name):
    return nbformat.read(ROOT / assignments.NOTEBOOKS / f"{name}.ipynb", 4)


def code(notebook):
    return [cell for cell in notebook.cells[1:] if cell.cell_type == "code"]


def is_check(cell):
    return "check" in cell.metadata.get("tags", [])


def run(cells, names=None):
    """Execute cells in this process, which spares the start of a kernel."""
    names = {} if names is None else names
    with plt.rc_context(), contextlib.redirect_stdout(io.StringIO()):
        try:
            for cell in cells:
                exec(cell.source, names)
        finally:
            plt.close("all")
    return names


def pick(student):
    start = code(stored("project"))[0]
    start.source = start.source.replace('STUDENT = ""', f"STUDENT = {student!r}")
    return run([start])


def command(root, *arguments):
    line = [sys.executable, "-m", "book._tools.assignments", *arguments]
    env = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    return subprocess.run(line, cwd=root, env=env, capture_output=True, text=True)


@each
def test_the_stored_notebook_is_what_its_source_gives(name):
    notebook = stored(name)
    nbformat.validate(notebook)
    assert "google.colab" in notebook.cells[0].source
    assert notebook.cells[1:] == assignments.blank(source(name)).cells[1:], "run make assignments"


@each
def test_the_student_sees_no_answer(name):
    text = "\n".join(cell.source for cell in stored(name).cells)
    assert not re.search("SOLUTION|Marking|Model answer", text)
    for answer in assignments.ANSWER.finditer(source(name).read_text("utf-8")):
        assert max(answer["code"].splitlines(), key=len).strip() not in text


@each
def test_the_marks_add_up(name):
    text = source(name).read_text("utf-8")
    marks = re.findall(r"^## .+ \((\d+) marks\)", text, re.MULTILINE)
    assert sum(map(int, marks)) == 100
    assert re.findall(r"\*\*Marking \((\d+)\)", text) == marks


@each
def test_a_blank_notebook_fails_every_check(name):
    cells = code(stored(name))
    cells[0].source = cells[0].source.replace('STUDENT = ""', 'STUDENT = "20261234"')
    names = run(cells[:1])
    assert sum(map(is_check, cells)) >= 4
    for cell in cells[1:]:
        if is_check(cell):
            with pytest.raises((NotImplementedError, TypeError, AttributeError)):
                run([cell], names)
        elif "# Your code here" in cell.source:
            with contextlib.suppress(NotImplementedError, TypeError, ValueError):
                run([cell], names)
        else:
            run([cell], names)


def test_a_student_must_give_a_number():
    with pytest.raises(ValueError, match="Type your student number"):
        pick("")
    assert pick("s0012345")["prices"].equals(pick(12345)["prices"])


@pytest.mark.slow
def test_consecutive_numbers_get_different_and_lively_prices():
    seen = set()
    for student in range(20261000, 20261000 + PICKS):
        names = pick(student)
        seen.add((names["stock"], names["first_year"]))
        moves = names["prices"].diff().dropna()
        assert len(moves) > 2500
        assert (moves == 0).mean() < 0.03
    assert len(seen) == PICKS


@pytest.mark.slow
@each
def test_the_solution_passes_and_agrees_with_the_package(name):
    for student in STUDENTS:
        try:
            run(code(assignments.solved(source(name), student=str(student))))
        except Exception as error:
            error.add_note(f"for student {student}")
            raise


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("assignment-1", "-100 * np.log", "100 * np.log"),
        ("assignment-1", "value * (1 - np.exp(-loss / 100))", "value * loss / 100"),
        ("assignment-1", ', method="inverted_cdf"', ""),
        ("assignment-1", "return var + ", "return np.mean(losses[losses > var]) + 0 * "),
        ("assignment-1", "n * (n + 2) * np.sum(acf**2 / (n - k))", "n * np.sum(acf**2)"),
        ("assignment-2", "to_numpy()[:-1], window", "to_numpy()[1:], window"),
        ("assignment-2", "std * np.sqrt((nu - 2) / nu)", "std"),
        ("assignment-2", "np.sqrt(variance[:-1])", "np.sqrt(variance[1:])"),
        ("assignment-2", "np.mean(returns**2))[:-1]", "np.mean(returns**2))[1:]"),
        ("assignment-3", "return -(returns - mu)", "return (returns - mu)"),
        ("assignment-3", "(shock < 0)) * shock**2 + beta * var", "0.5) * shock**2 + beta * var"),
        ("assignment-3", "* exposures * pull", "* pull"),
        ("assignment-4", "2 * states[:-1] + states[1:]", "states[:-1] + 2 * states[1:]"),
        ("assignment-4", "(1 - k / (lags + 1)) * ", ""),
        ("project", "(accepted if len(accepted) else table)", "table.iloc[:1]"),
        ("project", "first = vn.compare(known", "first = vn.compare(returns"),
    ],
)
def test_a_common_mistake_fails_a_check(name, right, wrong):
    cells, names = code(assignments.solved(source(name), student="20261234")), {}
    (place,) = [number for number, cell in enumerate(cells) if right in cell.source]
    cells[place].source = cells[place].source.replace(right, wrong)
    check = next(number for number in range(place, len(cells)) if is_check(cells[number]))
    with np.errstate(all="ignore"):  # wrong code may divide by zero, which only warns a student
        run(cells[:check], names)
        with pytest.raises(AssertionError):
            run([cells[check]], names)


@pytest.mark.parametrize(
    "cell",
    [
        "# BEGIN SOLUTION\nsecret = 1",
        "# begin solution\nsecret = 1\n# END SOLUTION",
        "# BEGIN SOLUTION\nx = 1\n# BEGIN SOLUTION\nsecret = 1\n# END SOLUTION",
        ":tags: [solutions]\nsecret = 1",
    ],
)
def test_a_slip_in_a_source_cannot_leak_an_answer(tmp_path, cell):
    path = tmp_path / "slip.md"
    path.write_text(f"# Slip\n\n```{{code-cell}}\n{cell}\n```\n")
    with pytest.raises(ValueError, match=r"slip\.md: cell 2"):
        assignments.blank(path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--student", "nobody"], "not a student number"), (["assignment-9"], "no assignment-9.md")],
)
def test_the_command_names_what_is_wrong(book, capsys, arguments, message):
    source("project")
    with pytest.raises(SystemExit) as stop:
        assignments.main(book.root, arguments)
    assert message in f"{stop.value}{capsys.readouterr().err}"


@pytest.mark.slow
def test_one_command_gives_a_students_solution(book):
    source("assignment-1")
    result = command(book.root, "assignment-1", "--student", "s0000021")
    assert result.returncode == 0, result.stderr
    notebook = nbformat.read(book.root / "_build/solutions/s0000021/assignment-1.ipynb", 4)
    outputs = [output for cell in code(notebook) for output in cell.outputs]
    text = "".join(output.get("text", "") for output in outputs)
    assert "Student s0000021: CVX, 2008 to 2017" in text
    assert text.count("passes its check") == 5
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
    assert not any(output.get("name") == "stderr" for output in outputs)


@pytest.mark.slow
def test_the_site_has_the_notebooks_and_only_the_solutions_asked_for(book):
    source("project")
    page = "# Work\n\n```{assignment} assignment-1\n```\n\n```{assignment} project\n```\n"
    (book.root / "book/work.md").write_text(page)
    folder = book.html / "assignments"

    result = book.build(["book/work"], "owner/name", published_solutions=["project"])
    assert result.returncode == 0, result.stderr
    html = (book.html / "book/work.html").read_text("utf-8")
    links = re.findall(r'href="\.\./assignments/(.+?)" download', html)
    assert links == ["assignment-1.ipynb", "project.ipynb", "project-solution.ipynb"]
    assert sorted(path.name for path in folder.iterdir()) == sorted(links)
    assert "/owner/name/blob/main/book/course/notebooks/project.ipynb" in html
    assert "/owner/name/main?urlpath=lab/tree/book/course/notebooks/project.ipynb" in html
    served = nbformat.read(folder / "project.ipynb", 4)
    assert 'repository = "https://github.com/owner/name"' in served.cells[0].source
    assert served.cells[1:] == stored("project").cells[1:]
    assert "Marking" in (folder / "project-solution.ipynb").read_text("utf-8")

    (book.root / assignments.SOURCES).rename(book.root / "private")
    result = book.build(["book/work"])
    assert result.returncode == 0, result.stderr
    assert "owner/name" not in (book.html / "book/work.html").read_text("utf-8")
    files = [path for path in book.html.rglob("*") if path.is_file()]
    assert [path for path in files if b"Marking (" in path.read_bytes()] == []
