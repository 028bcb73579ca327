"""Settings and fixtures for every test, the docstring examples included."""

import os
import shutil
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parent.parent / "shared"
FLAGS = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
OFFLINE = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]

os.environ["VARNOTES_OFFLINE"] = "1"
os.environ["MPLBACKEND"] = "Agg"
if (SHARED / "market").is_dir():
    os.environ.setdefault("VARNOTES_DATA", str(SHARED / "market"))


@pytest.fixture(scope="session", autouse=True)
def _compile_in_silence():
    """What a test finds on standard error must not depend on which test compiles first."""
    from varnotes._base.compiled import COMPILING

    COMPILING.said = True


@pytest.fixture(scope="session")
def need():
    """Skip a test whose requirement is missing, or fail it in CI, where nothing may skip."""

    def check(present, reason):
        if not present:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)

    return check


@pytest.fixture(scope="session")
def shared(need):
    """The folder of vendors' files and the studies' texts, which is not part of the project."""
    need(SHARED.is_dir(), "../shared, with the vendors' price files, is absent")
    return SHARED


@pytest.fixture(scope="session")
def sp500():
    """Daily log returns of the bundled S&P 500, 1990 to 2022."""
    import varnotes as vn

    return vn.log_returns(vn.example("sp500"))


@pytest.fixture(scope="module")
def browser(need):
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
    need(path, "Chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS + OFFLINE)
        yield browser
        browser.close()
