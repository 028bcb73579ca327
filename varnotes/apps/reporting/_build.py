"""The steps of a report, which the function and the command share."""

import os
from typing import Any

from varnotes._base.checks import percent
from varnotes._base.errors import InputError, warn
from varnotes.apps.reporting._analysis import analyse
from varnotes.apps.reporting._page import render
from varnotes.apps.reporting._subject import as_subject
from varnotes.apps.reporting._verdict import judge
from varnotes.apps.reporting._words import Position, called, date, per_cent
from varnotes.apps.reporting.result import Report
from varnotes.data.cells import UNKNOWN, rank
from varnotes.portfolio.portfolio import Portfolio, as_value

_MILLION = 1e6


def build(
    data: Any, output: Any, source: str | None, heard: list[str], *, column: str | None = None,
    weights: Any = None, returns: str | None = None, methods: Any = None, level: Any = 0.99,
    window: Any = "auto", side: str = "long", start: Any = None, value: float | None = None,
    currency: str = "", title: str | None = None,
) -> Report:  # fmt: skip
    """Make the report of data read from ``source``, with the warnings ``heard`` on the way."""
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
