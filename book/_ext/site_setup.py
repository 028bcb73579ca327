"""Keep a rebuilt site up to date, neatly set, and free of other hosts."""

import re
from pathlib import Path

from bs4 import BeautifulSoup
from docutils import nodes
from sphinx.application import ENV_PICKLE_FILENAME, Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment

UNFINISHED = "unfinished"


def forget_a_failed_build(app: Sphinx, config: Config) -> None:
    """Sphinx warns about a page only when it reads it, so after a failure it must read them all.

    The mark stays unless the build ends well, which covers one that is interrupted or killed.
    """
    mark = Path(app.doctreedir, UNFINISHED)
    if mark.exists():
        mark.with_name(ENV_PICKLE_FILENAME).unlink(missing_ok=True)
    mark.parent.mkdir(parents=True, exist_ok=True)
    mark.touch()


def note_success(app: Sphinx, error: Exception | None) -> None:
    if not error and not app._warncount:  # Sphinx sets its exit status only later
        Path(app.doctreedir, UNFINISHED).unlink(missing_ok=True)


def depend_on_markup(app: Sphinx, doctree: nodes.document) -> None:
    """Read a notebook again when the chapters' markup or the lock changes."""
    if str(app.env.doc2path(app.env.docname)).endswith(".ipynb"):
        for name in ("book/_ext/chapters.py", "book/_ext/execution.py", "requirements.txt"):
            if (path := Path(app.srcdir, name)).exists():
                app.env.note_dependency(str(path))


def write_every_page(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Each page holds the contents and numbered references, which other pages can change."""
    return sorted(env.found_docs)


def drop_thebe(app: Sphinx, page: str, template: str, context: dict, doctree: object) -> None:
    """Jupyter Book always adds Thebe's loader, which names a script on another host."""
    for assets in (context["script_files"], context["css_files"]):
        assets[:] = [
            asset
            for asset in assets
            if "thebe" not in f"{asset.filename}{asset.attributes.get('body', '')}".lower()
        ]


def wrap_words(found: re.Match[str]) -> str:
    """Mark all of a column that holds a long cell, so that it wraps and has one alignment."""
    table = BeautifulSoup(found[0], "html.parser")
    columns = zip(*(row.find_all("td") for row in table.select("tbody tr")), strict=True)
    headings = table.select("thead tr:first-child:not(:has([colspan])) th")
    # From the right, since the first headings stand over the rows' labels.
    for cells in reversed(list(columns)):
        heading = [headings.pop()] if headings else []
        if any(len(cell.text) >= 28 for cell in cells):
            for cell in [*heading, *cells]:
                cell["class"] = "words"
    return str(table)


def style_tables(app: Sphinx, page: str, template: str, context: dict, doctree: object) -> None:
    """Give tables made with ``.style`` the class that the theme knows, and let long cells wrap."""
    if body := context.get("body"):
        body = body.replace('<table id="T_', '<table class="dataframe" id="T_')
        context["body"] = re.sub(r'(?s)<table[^>]*"dataframe.*?</table>', wrap_words, body)


def tie_stops(app: Sphinx, page: str, template: str, context: dict, doctree: object) -> None:
    """A browser would break the line between a formula and the comma or stop that follows it."""
    if body := context.get("body"):
        formula = r'<span class="math [^"]*">[^<]*</span>[.,;:?)]+'
        context["body"] = re.sub(formula, r'<span class="text-nowrap">\g<0></span>', body)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", forget_a_failed_build)
    app.connect("build-finished", note_success, priority=900)
    app.connect("doctree-read", depend_on_markup)
    app.connect("env-updated", write_every_page)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("html-page-context", style_tables)
    app.connect("html-page-context", tie_stops)
    return {"parallel_read_safe": True}
