"""The report's figures, as SVG in data addresses. No name from the data is ever drawn."""

import base64
import io
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from varnotes.apps.reporting._analysis import YEAR, Analysis
from varnotes.apps.reporting._subject import Subject
from varnotes.core.forecast import Forecast
from varnotes.plots import forecasts, series
from varnotes.plots.style import SETTINGS

#: In inches. A wide figure is drawn a second time at the narrow size, for a phone.
_WIDE, _NARROW = (8.2, 2.5), (4.0, 2.5)
_STYLE = SETTINGS | {"font.size": 9.5, "svg.hashsalt": "varnotes", "path.simplify_threshold": 0.4}


def address(text: str, kind: str) -> str:
    """A file's content as an address, so that the page needs no other file."""
    return f"data:{kind};base64,{base64.b64encode(text.encode()).decode()}"


def draw_all(subject: Subject, analysis: Analysis, best: str) -> dict[str, Any]:
    """Each figure by name: one address, or those of its wide and narrow forms."""
    from matplotlib import style

    returns, prices = subject.returns, subject.prices
    lags = min(40, len(returns) // 4)
    own = {label: one.select(analysis.level) for label, one in analysis.forecasts.items()}

    def path(ax: Any) -> None:
        series.plot_prices(prices, ax, log=prices.max() > 10 * prices.min())
        if not subject.real:
            ax.set_ylabel(ax.get_ylabel().replace("Price", "Worth of 100"))

    def histogram(ax: Any) -> None:
        bins = int(np.clip(len(returns) // 10, 15, 70))
        series.plot_histogram(returns, ax, distribution="normal", bins=bins, unit="percent")

    with style.context(["default", _STYLE]):
        figures: dict[str, Any] = {
            "prices": _both(path),
            "returns": _both(partial(series.plot_returns, returns, unit="percent")),
            "histogram": _svg(histogram),
            "qq": _svg(partial(series.plot_qq, returns, unit="percent")),
            "acf": _svg(partial(series.plot_acf, returns, lags=lags)),
            "squares": _svg(partial(series.plot_acf, returns, lags=lags, squared=True)),
        }
        if len(analysis.days) >= 20:
            top = 1.08 * max(max(one.var.quantile(0.95), one.loss.max()) for one in own.values())
            figures["methods"] = {
                label: _svg(partial(_panel, one, top), (4.0, 2.0)) for label, one in own.items()
            }
            figures["latest"] = _both(partial(_latest, own[best]))
    return figures


def _panel(forecast: Forecast, top: float, ax: Any) -> None:
    """One of several plots on the same scale, without gains."""
    forecasts.plot_forecast(forecast, ax, unit="percent")
    ax.get_legend().remove()
    ax.collections[0].set_sizes([9])
    ax.set(ylim=(0, top if top > 0 else None), ylabel="Loss (%)")


def _latest(forecast: Forecast, ax: Any) -> None:
    """The last year of forecasts."""
    year = forecast._on(slice(-YEAR, None))
    forecasts.plot_forecast(year, ax, es=True, unit="percent")
    ax.lines[0].set_linewidth(0.8)
    ax.set_ylabel("Loss (%)")
    ax.margins(y=0.06)
    ax.autoscale(axis="y")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0, columnspacing=0.8)


def _both(draw: Callable[[Any], Any]) -> tuple[str, str]:
    return _svg(draw, _WIDE), _svg(draw)


def _svg(draw: Callable[[Any], Any], size: tuple[float, float] = _NARROW) -> str:
    """Draw without pyplot, which would leave a figure open in the caller's notebook."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.figure import Figure

    figure, text = Figure(size), io.StringIO()
    ax = figure.add_subplot()
    draw(ax)
    ax.set_title("", loc="left")
    if size != _WIDE and isinstance(ax.xaxis.get_major_locator(), AutoDateLocator):
        locator = AutoDateLocator(minticks=2, maxticks=6)
        ax.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return address(text.getvalue(), "image/svg+xml")
