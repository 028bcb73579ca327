"""Fill the template, which escapes everything that it is given."""

import datetime
import platform
from importlib.metadata import version
from typing import Any

import pandas as pd

from varnotes._base.checks import percent
from varnotes._base.errors import collected
from varnotes._base.files import to_csv
from varnotes.apps.reporting import _facts, _words
from varnotes.apps.reporting._analysis import YEAR, Analysis
from varnotes.apps.reporting._figures import address, draw_all
from varnotes.apps.reporting._subject import Subject
from varnotes.apps.reporting._verdict import CONFIDENCE_SET, SIGNIFICANCE, Verdict
from varnotes.apps.reporting._words import Position
from varnotes.backtests.battery import backtest

_PACKAGES = ["varnotes", "numpy", "pandas", "scipy", "numba", "statsmodels", "arch", "matplotlib"]
#: The tests run on the chosen method alone, and the question that each asks.
_FURTHER = {
    "duration": ("Duration", "Is the wait for a violation free of memory?"),
    "dynamic_quantile": ("Dynamic quantile", "Are violations unrelated to the VaR and the past?"),
    "acerbi_szekely_2": ("Acerbi-Sz\u00e9kely", "Do their number and size together fit the ES?"),
    "du_escanciano": ("Du-Escanciano", "Do losses reach as deep into the tail as forecast?"),
}


def render(
    subject: Subject, analysis: Analysis, verdict: Verdict, position: Position, **labels: Any
) -> str:
    """The page. ``labels`` are its ``title``, its ``source`` and the ``doubts`` to show."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    writers = ("called", "counted", "date", "number", "p_value", "per_cent")
    environment.filters |= {name: getattr(_words, name) for name in writers}
    environment.filters |= {"level": percent, "money": position.money, "lost": position.loss}
    portfolio = subject.portfolio
    rows = analysis.table.to_dict("index")
    return environment.get_template("page.html").render(
        **labels,
        **_record(analysis, verdict),
        subject=subject,
        analysis=analysis,
        verdict=verdict,
        position=position,
        rows=rows,
        best=rows[verdict.method],
        levels=analysis.forecasts[verdict.method].tomorrow.to_dict("index"),
        checks=_facts.checks(subject),
        facts=_facts.stylized(subject.returns),
        holdings=portfolio and _facts.holdings(portfolio, analysis.window),
        figures=draw_all(subject, analysis, verdict.method),
        download=_download(analysis),
        known=_words.METHODS,
        recent=min(YEAR, len(analysis.days)),
        significance=SIGNIFICANCE,
        confidence_set=CONFIDENCE_SET,
        versions={"Python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
        today=datetime.date.today(),
    )


def _record(analysis: Analysis, verdict: Verdict) -> dict[str, Any]:
    """The ranking, and a closer look at the chosen method."""
    if analysis.comparison is None:
        return {}
    chosen = analysis.comparison.forecasts[verdict.method]
    with collected():  # the comparison has given the same warnings
        further = backtest(chosen, tests=list(_FURTHER))
        years = backtest(chosen, tests="traffic_light", periods="year")
    scores = analysis.table["pinball"]
    days = pd.DataFrame({"loss": chosen.loss, "var": chosen.var, "es": chosen.es})[chosen.hits]
    worst = days.loc[(days["loss"] - days["var"]).nlargest(5).index]
    return {
        "ranking": sorted(scores.index, key=lambda m: (bool(verdict.faults[m]), scores[m])),
        "further": {_FURTHER[str(name)]: row for name, row in further.to_dict("index").items()},
        "years": dict(zip(chosen.hits.index.year.unique(), years.to_dict("records"), strict=True)),
        "worst": worst.to_dict("index"),
    }


def _download(analysis: Analysis) -> str:
    """Every day's loss and forecasts, as the address of a CSV file."""
    columns: dict[str, pd.Series] = {}
    for label, forecast in analysis.forecasts.items():
        one = forecast.select(analysis.level)
        columns |= {"loss": one.loss, f"{label} var": one.var, f"{label} es": one.es}
    return address(to_csv(pd.DataFrame(columns).reset_index(), float_format="%.6g"), "text/csv")
