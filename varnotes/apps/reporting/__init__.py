"""A whole study of one series or portfolio, as one page."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from varnotes._base.errors import collected
from varnotes._base.files import check_output
from varnotes.apps.reporting._build import build
from varnotes.apps.reporting._subject import read
from varnotes.apps.reporting.result import Report
from varnotes.estimate.method import Method
from varnotes.portfolio.portfolio import Portfolio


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
