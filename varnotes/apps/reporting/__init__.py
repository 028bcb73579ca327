"""A whole study of one series or portfolio, as one page."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from varnotes._base.checks import percent
from varnotes._base.display import Printed, Summary
from varnotes._base.errors import InputError, collected, warn
from varnotes._base.files import check_output, replace_file
from varnotes.apps.comparison import Comparison
from varnotes.apps.reporting.analysis import USUAL, analyse
from varnotes.apps.reporting.page import render
from varnotes.apps.reporting.subject import as_subject, read
from varnotes.apps.reporting.verdict import Position, called, date, judge, per_cent
from varnotes.data.cells import UNKNOWN, rank
from varnotes.estimate.method import Method
from varnotes.portfolio.portfolio import Portfolio, as_value

__all__ = ["USUAL", "Report", "build", "report"]


@dataclass(frozen=True, eq=False, repr=False)
class Report(Printed):
    """What :func:`report` returns. Printed, it gives the next day's risk and the verdict.

    ``html`` is the page. ``method`` is the label of the method that it leads with, and ``verdict``
    says why. ``tomorrow`` has each method's ``var`` and ``es``, as log returns in per cent, and
    ``var_money`` and ``es_money``. ``comparison`` is the result of :func:`compare`, with the
    forecasts, or None where the history is too short for a backtest.
    """

    html: str
    method: str
    verdict: str
    tomorrow: pd.DataFrame
    comparison: Comparison | None
    _lead: str
    _source: str | None
    _width = 88

    def save(self, output: str | os.PathLike[str]) -> None:
        """Write the page to an ``.html`` file. An old one is replaced only by a whole new one."""
        replace_file(check_output(output, self._source), self.html)

    def _summary(self) -> Summary:
        return Summary(self._lead, [self.verdict])


def report(
    prices: pd.Series | pd.DataFrame | Mapping[Any, pd.Series] | Portfolio | str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    column: str | None = None,
    weights: Mapping[Any, float] | ArrayLike | None = None,
    returns: str | None = None,
    methods: Sequence[Method | str] | Mapping[str, Method | str] | None = None,
    level: float = 0.99,
    window: int | str | None = "auto",
    side: str = "long",
    start: Any = None,
    value: float | None = None,
    currency: str = "",
    title: str | None = None,
) -> Report:
    """Forecast, backtest and rank several methods, and write it up as one self-contained page.

    The page leads with the method that has the lowest pinball loss among those that pass Kupiec's
    test and Christoffersen's two at 5%. A method that cannot be run is named and left out. Each
    warning is both issued and put on the page.

    Parameters
    ----------
    prices
        Daily prices with their dates, the name of a file of them, or a :class:`Portfolio`.
    output
        The ``.html`` file to write. Without it nothing is written until :meth:`Report.save`.
    column, weights
        Of several series, the one to take, or the weights of a portfolio that is restored to them
        every day.
    returns
        ``"decimal"`` or ``"percent"`` declares that the series holds log returns in that unit.
    methods
        A list, or a dict of labels to methods; by default eight, from ``hs`` to ``gjr-gpd``.
    level, side, start
        As in :func:`forecast`, but one of each.
    window
        As in :func:`forecast`. ``"auto"`` takes 1,000 or 500 days if that leaves 500 to test, and
        else 250 or all there are.
    value, currency
        The size of the position, by default the portfolio's or else a million, and the sign or
        code to write before sums. A VaR of v in log returns costs value x (1 - exp(-v)), or
        value x (exp(v) - 1) for a short position.
    title
        The heading; by default the name of the series.

    Examples
    --------
    >>> import varnotes as vn
    >>> result = vn.report(vn.example("sp500")["2015":], methods=["vc", "vwhs"], currency="$")
    >>> result.method, result.tomorrow.columns.tolist()
    ('vwhs', ['var', 'es', 'var_money', 'es_money'])
    """
    source = os.fspath(prices) if isinstance(prices, str | os.PathLike) else None
    if output is not None:
        check_output(output, source)
    data: Any = prices
    with collected() as heard:
        if source is not None:
            data, column = read(source, column, weights, returns), None
    return build(
        data, output, source, heard, column=column, weights=weights, returns=returns,
        methods=methods, level=level, window=window, side=side, start=start, value=value,
        currency=currency, title=title,
    )  # fmt: skip


_MILLION = 1e6


def build(
    data: Any, output: Any, source: str | None, heard: list[str], *, column: str | None = None,
    weights: Any = None, returns: str | None = None, methods: Any = None, level: Any = 0.99,
    window: Any = "auto", side: str = "long", start: Any = None, value: float | None = None,
    currency: str = "", title: str | None = None, horizon: int = 1,
) -> Report:  # fmt: skip
    """Make the report of data read from ``source``, with the warnings ``heard`` on the way."""
    if horizon != 1:
        raise InputError("a report looks one period ahead; leave out horizon")
    if not isinstance(currency, str):
        raise InputError(f"currency must be text such as '$' or 'EUR', not {currency!r}")
    if value is None:
        value = data.value if isinstance(data, Portfolio) and data.value != 1 else _MILLION
    subject = as_subject(data, column, weights, returns, heard)
    position = Position(as_value(value), currency.strip(), side)
    analysis = analyse(subject.returns, methods, level, window, side, start)
    verdict = judge(analysis.table, analysis.level, len(analysis.days), doubts=bool(subject.doubts))

    # A page gets passed on, so it names the file without its folders.
    file = source and os.path.basename(source)
    doubts = [doubt.replace(f"{source}:", f"{file}:", 1) for doubt in subject.doubts]
    if title is None:
        vague = file and (subject.portfolio or rank(subject.name) != UNKNOWN)  # such as "Close"
        title = f"{file}: {subject.name}" if vague else subject.name
    html = render(subject, analysis, verdict, position, title=title, source=file, doubts=doubts)

    tomorrow = analysis.table[["var", "es"]]
    tomorrow = tomorrow.join(tomorrow.map(position.loss).add_suffix("_money"))
    var, es, var_money, es_money = tomorrow.loc[[verdict.method]].to_numpy()[0]
    lead = (
        f"For the day after {date(subject.returns.index[-1])}, on a {side} position of "
        f"{position.money(position.value)}: {percent(analysis.level)} VaR {per_cent(var)} "
        f"({position.money(var_money)}) and ES {per_cent(es)} ({position.money(es_money)}), by "
        f"{called(verdict.method)}."
    )
    origin = source and os.path.abspath(os.path.expanduser(source))
    result = Report(html, verdict.method, str(verdict), tomorrow, analysis.comparison, lead, origin)
    if output is not None:
        result.save(output)
    left_out = [f"{label} is left out: {why}" for label, why in analysis.failures.items()]
    for message in [*subject.doubts, *left_out, *analysis.remarks]:
        warn(message)
    return result
