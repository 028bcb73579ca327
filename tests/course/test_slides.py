"""The decks: their sources, their build, and how they behave in Chromium."""

import re
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from book._ext.slides import LABEL, SOURCES
from tests.book.test_chapters import LABEL as CHAPTER_LABEL
from tests.book.test_chapters import NOTEBOOKS, prose

ROOT = Path(__file__).parents[2]
WEEKS = [f"week-{number:02}" for number in range(1, 13)]
KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}

each = pytest.mark.parametrize("week", WEEKS)

# Whatever reaches into the slide's margins, and any formula that runs into its number.
OVERFLOWING = """() => {
    const slide = Reveal.getCurrentSlide(), edge = slide.getBoundingClientRect();
    const parts = slide.querySelectorAll('h1, h2, p, li, img, td, code, mjx-container > svg');
    return [...parts].filter(part => {
        const box = part.getBoundingClientRect();
        const number = part.closest('div.math')?.querySelector('.eqno')?.getBoundingClientRect();
        return box.right > (number?.left ?? edge.right - 40) || box.bottom > edge.bottom - 20;
    }).map(part => slide.firstElementChild.textContent + ': ' + part.outerHTML.slice(0, 60));
}"""


def source(week):
    return (ROOT / SOURCES / f"{week}.md").read_text("utf-8")


def length(week):
    return 1 + source(week).count("\n## ")


def test_the_syllabus_links_every_deck():
    syllabus = (ROOT / "book/course/syllabus.md").read_text("utf-8")
    assert re.findall(r"\{slides\} (\S+)", syllabus) == ["all", *WEEKS]
    assert sorted(path.stem for path in (ROOT / SOURCES).glob("*.md")) == WEEKS


def test_every_label_is_in_a_chapter():
    labels = {label for path in NOTEBOOKS for label in CHAPTER_LABEL.findall(prose(path))}
    for week in WEEKS:
        assert set(LABEL.findall(source(week))) - labels == set(), week
        assert 12 <= length(week) <= 20, week


@pytest.mark.slow
def test_a_deck_copies_the_chapter_and_an_unknown_label_fails_the_build(book):
    cells = [
        new_markdown_cell("# Trial\n\n$$\ne^{i \\pi} = -1.\n$$ (eq-a)"),
        new_markdown_cell("```{slides} good\n```\n\n```{slides} bad\n```"),
        new_code_cell(f"with open({str(book.root / 'runs')!r}, 'a') as runs: runs.write('x')"),
        new_code_cell("import matplotlib.pyplot as plt\nplt.plot([1, 2]);"),
        new_markdown_cell("(fig-a)=\n**Figure 1.** A line.\n\n<!-- alt: A rising line. -->"),
    ]
    nbformat.write(new_notebook(cells=cells, metadata=KERNEL), book.root / "book/trial.ipynb")
    (book.root / SOURCES / "good.md").write_text("# Good\n\n## One\n\n@fig-a\n\n@eq-a\n")
    (book.root / SOURCES / "bad.md").write_text("# Bad\n\n## One\n\n@fig-b\n")
    result = book.build(["book/trial"])
    assert result.returncode != 0
    assert "bad.md: no chapter has the label fig-b" in result.stderr
    assert result.stderr.count("WARNING:") == 1
    assert (book.root / "runs").read_text("utf-8") == "x"
    deck = (book.html / "slides/good.html").read_text("utf-8")
    assert r"e^{i \pi} = -1" in deck and "A line." in deck and 'alt="A rising line."' in deck
    (picture,) = book.html.glob("_images/*")
    assert f'src="images/{picture.name}"' in deck
    assert (book.html / "slides/images" / picture.name).read_bytes() == picture.read_bytes()


@pytest.fixture(scope="module")
def unpacked(built, tmp_path_factory):
    """The address on disk of the download, far from the rest of the site."""
    folder = tmp_path_factory.mktemp("download")
    with zipfile.ZipFile(built / "html/slides.zip") as archive:
        archive.extractall(folder)
    return f"{(folder / 'slides').as_uri()}/"


@pytest.fixture
def page(browser, unpacked, site):
    """Any error, missing file or request to another place fails the test."""
    faults, allowed = [], (unpacked, site)
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("request", lambda call: call.url.startswith(allowed) or faults.append(call.url))
        yield page
    assert not faults


@pytest.mark.slow
@each
def test_a_deck_opens_from_disk_and_every_slide_fits(page, unpacked, week):
    page.goto(f"{unpacked}{week}.html")
    page.wait_for_selector(".reveal.ready")
    assert page.locator("[data-label]").count() == len(LABEL.findall(source(week)))
    assert page.locator(".math:not(:has(svg)), [data-mjx-error], svg [fill=red]").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
    text = page.locator(".slides").text_content()
    assert [raw for raw in ("\\(", "\\[", "$$", "**", "@") if raw in text] == []
    mentioned = set(re.findall(r"\(\d+\.\d+\)", text))
    assert mentioned == set(page.locator(".eqno").all_text_contents()), "an equation is not shown"

    overflowing = []
    for number in range(length(week)):
        assert page.evaluate("Reveal.getIndices().h") == number
        overflowing += page.evaluate(OVERFLOWING)
        page.keyboard.press("ArrowRight")
    assert overflowing == []
    assert page.evaluate("Reveal.isLastSlide()")


@pytest.mark.slow
def test_the_syllabus_leads_to_a_deck_that_prints_one_slide_a_page(page, site):
    page.goto(f"{site}book/course/syllabus.html")
    page.locator("article").get_by_role("link", name="Open the slides").first.click()
    page.wait_for_selector(".reveal.ready")
    assert page.get_by_role("link", name="Print").is_visible()
    page.add_init_script("window.print = () => { window.asked = true }")
    page.keyboard.press("Control+p")
    page.wait_for_function("window.asked")
    assert min(title.bounding_box()["x"] for title in page.locator("h2").all()) > 40, "no margin"
    pdf = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", pdf)) == length("week-01")


@pytest.mark.slow
def test_the_notes_are_for_the_lecturers_window(page, unpacked):
    page.goto(f"{unpacked}week-01.html#/2")
    page.wait_for_selector(".reveal.ready")
    note = page.locator("section.present aside.notes")
    assert not note.is_visible()
    with page.expect_popup() as popup:
        page.keyboard.press("s")
    popup.value.get_by_text(note.text_content().strip()).wait_for()
