"""Small books with the real settings and extensions."""

import shutil
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]


class Book:
    def __init__(self, folder, run):
        self.root, self.html, self.run = folder, folder / "_build/html", run
        skip = shutil.ignore_patterns("__pycache__")
        for part in ("_ext", "_static", "_tools", "course"):
            shutil.copytree(ROOT / "book" / part, folder / "book" / part, ignore=skip)
        shutil.copy(ROOT / "book/references.bib", folder / "book")

    def build(self, pages, repository="", **settings):
        """Build these pages as ``make book`` does, and return the finished process."""
        config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
        config["sphinx"]["config"] |= {
            "hide_solutions": False,
            "published_solutions": [],
        } | settings
        (self.root / "_config.yml").write_text(yaml.safe_dump(config))
        toc = {"format": "jb-book", "root": pages[0]}
        if pages[1:]:
            toc["chapters"] = [{"file": page} for page in pages[1:]]
        (self.root / "_toc.yml").write_text(yaml.safe_dump(toc))
        return self.run(self.root, VARNOTES_REPO=repository)


@pytest.fixture
def book(tmp_path, build):
    return Book(tmp_path, build)
