"""Pictures of fits and forecasts."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

from varnotes._base.checks import SIGNS, percent
from varnotes._base.errors import InputError
from varnotes.backtests._field import one_field
from varnotes.backtests._samples import is_forecast
from varnotes.plots._style import INK, PALETTE, axes, label, label_time, legend, title
from varnotes.rolling import Forecast

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from varnotes.backtests import Comparison
    from varnotes.fitting import Fit

#: Red is kept for violations and grey for the losses.
LINES = [PALETTE[name] for name in ("blue", "orange", "green", "purple", "sky")]
#: Colour blindness turns green and purple alike, and sky like blue, so those get dashes too.
STYLES = [
    *zip(["-", "-", "--", "-.", ":"], LINES, strict=True),
    ("-", INK),
    *zip(["--", "--", ":", "-", "-"], LINES, strict=True),
    (":", INK),
]
#: Lighter than any line, since green and purple both look grey to a reader who lacks green cones.
LOSSES = "#b0b0b0"


def plot_forecast(
    forecast: Forecast, ax: Axes | None = None, *, es: bool = False, unit: str | None = None
) -> Axes:
    """Draw the losses and the VaR of each level, and mark the violations.

    With both sides the picture is of returns: the long position's VaR lies below them and the
    short position's above. ``es=True`` adds the expected shortfall, dashed.

    >>> import varnotes as vn
    >>> returns = vn.log_returns(vn.example("sp500"))
    >>> ax = plot_forecast(vn.forecast(returns, "hs", start="2019"), unit="decimal")
    >>> ax.get_ylabel()
    'Loss (%)'
    """
    if not is_forecast(forecast):
        raise InputError("plot_forecast draws the result of forecast()")
    ax = axes(ax)
    both = len(forecast.sides) > 1
    signs = {side: SIGNS[side] if both else 1.0 for side in forecast.sides}
    first = forecast.sides[0]
    outcome = signs[first] * forecast.select(forecast.levels[0], first).loss
    ax.plot(outcome, color=LOSSES, linewidth=0.5)

    # The highest level comes last, so that its marks lie on top, and it is always blue and red.
    levels = sorted(forecast.levels, reverse=True)
    for level, colour in reversed(list(zip(levels, cycle(LINES)))):
        mark = PALETTE["red"] if level == levels[0] else colour
        marker, size = ("o", 14) if level == levels[0] else ("x", 9)
        for side, sign in signs.items():
            one = forecast.select(level, side)
            name = percent(level) if side == first else "_"  # the legend skips an underscore
            ax.plot(sign * one.var, color=colour, linewidth=1.1, label=f"{name} VaR")
            if es:
                ax.plot(sign * one.es, "--", color=colour, linewidth=0.8, label=f"{name} ES")
            hit = outcome[one.hits.to_numpy(dtype=bool)]
            ax.scatter(
                hit.index, hit, size, mark, marker=marker, zorder=3, label=f"{name} violation"
            )

    quantity = "return" if both else "loss" if first == "long" else "loss, short"
    span = f"{forecast.horizon}-day " if forecast.horizon > 1 else ""
    label(ax.yaxis, (span + quantity).capitalize(), unit)
    label_time(ax, outcome.index)
    title(ax, forecast.name, forecast.method)
    legend(ax, columns=3 if es else 4)
    return ax


def plot_comparison(
    comparison: Comparison,
    ax: Axes | None = None,
    *,
    level: float | None = None,
    side: str | None = None,
    unit: str | None = None,
) -> Axes:
    """Draw the VaR of each method against the losses.

    One level and side are drawn: unless they are given, the highest level and the first side.
    """
    field = one_field(comparison, level, side, pick=True)
    first = next(iter(field.values()))
    losses = first.frame["loss"]
    ax = axes(ax)
    ax.plot(losses, color=LOSSES, linewidth=0.5)
    for (name, sample), (dashes, colour) in zip(field.items(), cycle(STYLES), strict=False):
        ax.plot(sample.frame["var"], dashes, color=colour, linewidth=1.1, label=name)
    made = next(filter(is_forecast, getattr(comparison, "forecasts", {}).values()), None)
    horizon = made.horizon if made else first.horizon
    label(ax.yaxis, f"{horizon}-day loss" if horizon > 1 else "Loss", unit)
    label_time(ax, losses.index)
    position = f" of a {first.side} position" if first.side else ""
    title(ax, made and made.name, f"{percent(first.level)} VaR{position}")
    legend(ax)
    return ax


def plot_volatility(
    result: Fit | Forecast, ax: Axes | None = None, *, unit: str | None = None
) -> Axes:
    """Draw the daily volatility of a fit or a forecast. Further calls add to the same axes."""
    if not hasattr(result, "method"):
        raise InputError("plot_volatility draws the result of fit() or forecast(), not returns")
    if isinstance(result, Forecast):
        result = result.select(result.levels[0], result.sides[0])
    ax = axes(ax)
    dashes, colour = STYLES[len(ax.lines) % len(STYLES)]
    ax.plot(result.volatility, dashes, color=colour, linewidth=1.0, label=str(result.method))
    label(ax.yaxis, "Volatility", unit)
    label_time(ax, result.volatility.index)
    legend(ax)
    ax.set_ylim(bottom=0)
    return ax


def plot_news_impact(fit: Fit, ax: Axes | None = None, *, unit: str | None = None) -> Axes:
    """Draw tomorrow's variance against today's shock. Further calls add to the same axes."""
    if not hasattr(fit, "news_impact"):
        raise InputError("plot_news_impact draws the result of fit()")
    curve = fit.news_impact()
    ax = axes(ax)
    dashes, colour = STYLES[len(ax.lines) % len(STYLES)]
    ax.plot(curve, dashes, color=colour, label=str(fit.method))
    ax.autoscale(axis="y")  # an earlier call's legend fixed the limits
    label(ax.xaxis, "Today's shock", unit)
    label(ax.yaxis, "Tomorrow's variance", unit, squared=True)
    legend(ax)
    return ax
