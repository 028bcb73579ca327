"""Positions in several assets, and what they can lose."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from varnotes._base.checks import Data, as_choice, as_count, as_fraction, as_level
from varnotes._base.display import Printed, Summary
from varnotes._base.errors import InputError, option, warn, worded
from varnotes._base.losses import mark_losses
from varnotes._base.time import day
from varnotes.data.returns import align, as_table, side_by_side
from varnotes.portfolio import measures
from varnotes.portfolio.risk import PortfolioRisk, money


class Portfolio(Printed):
    """Positions in several assets, valued on the last day on which all have a price.

    The attributes are the aligned ``prices``, the ``value`` and the ``exposures``, which are the
    money in each asset, the ``date`` of that valuation, and the ``frequency`` of the returns.

    Parameters
    ----------
    prices
        A DataFrame with a column an asset, or a dict of Series, all in one currency. Only the days
        on which every asset held has a price are kept, as in :func:`log_returns`.
    weights
        Fractions of the value, negative for a short position: a dict that names the assets held,
        or a list with a number for each. By default they are equal.
    holdings
        Numbers of shares, in place of weights.
    value
        The portfolio's worth in money; what the positions leave of it is cash. By default it is
        the worth of the holdings or, with weights, one, so that losses are fractions.

    Examples
    --------
    >>> import varnotes as vn
    >>> p = vn.Portfolio(vn.example("us_stocks"), {"KO": 0.6, "XOM": 0.4}, value=1_000_000)
    >>> risk = p.risk("hs", level=0.99, window=500)
    >>> round(risk.var), risk.to_frame()["share"].round(2).tolist()
    (27969, [0.45, 0.55])
    """

    def __init__(
        self,
        prices: Data | Mapping[Any, Data],
        weights: Mapping[Any, float] | ArrayLike | None = None,
        *,
        holdings: Mapping[Any, float] | ArrayLike | None = None,
        value: float | None = None,
    ) -> None:
        if weights is not None and holdings is not None:
            raise InputError("give weights or holdings, not both")
        columns = _as_columns(prices)
        assets = list(columns)
        value = None if value is None else as_value(value)
        if holdings is None:
            weights = np.full(len(assets), 1 / len(assets)) if weights is None else weights
            amounts = _as_amounts(weights, assets, "weights")
            _check_total(amounts)
        else:
            amounts = _as_amounts(holdings, assets, "holdings")
        as_count(len(amounts), "assets")
        _check_currencies(prices, list(amounts.index), refuse=holdings is not None)
        if isinstance(columns, pd.DataFrame):
            table = as_table(columns[amounts.index])
            table = table.tz_localize(None) if hasattr(table.index, "tz") else table
        else:
            table = side_by_side({name: columns[name] for name in amounts.index})
        as_count(table.size, "assets times days", least=0)
        self._aligned = align(table, held=True)
        self.prices, self.frequency = self._aligned.prices, self._aligned.frequency
        self.date = self.prices.index[-1]
        self._holdings = None if holdings is None else amounts
        unit = (value or 1.0) if holdings is None else self.prices.iloc[-1]
        self.exposures: pd.Series = (amounts * unit).rename("exposure")
        self.value = value or (1.0 if holdings is None else float(self.exposures.sum()))
        if value is None and abs(self.value) < 1e-12 * self.exposures.abs().sum():
            self.value = 0.0  # the longs and the shorts cancel but for rounding

    @property
    def weights(self) -> pd.Series:
        """Each exposure as a fraction of the value."""
        if self.value <= 0:
            raise InputError(
                f"the holdings are worth {self.value:,.6g}, so they have no weights; give the "
                "capital behind them as value"
            )
        return (self.exposures / self.value).rename("weight")

    @property
    def returns(self) -> pd.Series:
        r"""The portfolio's own log returns, for :func:`forecast` or :func:`fit`.

        Weights are restored every day, so the return is :math:`\ln(1 + \sum_i w_i (e^{r_i} - 1))`.
        Holdings are left alone, so it is that of their worth. For the history of today's mix of
        some holdings, take ``Portfolio(p.prices, p.weights).returns``.
        """
        if self._holdings is None:
            growth = 1 - self._losses(linear=False) / self.value
            ruin, remedy = growth <= 0, "use smaller weights"
        else:
            worth = self.prices @ self._holdings + (self.value - self.exposures.sum())
            growth = (worth / worth.shift()).iloc[1:][self._aligned.sound]
            ruin, remedy = worth <= 0, "give the capital behind the holdings as a larger value"
        if ruin.any():
            raise InputError(
                f"the portfolio is worth nothing or less on {day(ruin.idxmax())}, so it has no "
                f"log return; {remedy}" + worded(", or work with losses()", "")
            )
        return growth.apply(np.log).rename("portfolio")

    def losses(self, *, linear: bool = False) -> pd.Series:
        r"""What today's exposures :math:`x_i` would lose under each past day's log returns.

        The exact loss is :math:`-\sum_i x_i (e^{r_i} - 1)`, and the ``linear`` one
        :math:`-\sum_i x_i r_i`. To forecast in money, pass the profits: ``-p.losses()``.
        """
        return mark_losses(self._losses(linear))

    def _losses(self, linear: bool) -> pd.Series:
        losses = measures.unit_losses(self._aligned.returns(), linear) @ self.exposures
        return losses.rename("loss")

    def _window(self, window: int | None) -> pd.DataFrame:
        count = int(self._aligned.sound.sum())
        size = max(count, 2) if window is None else as_count(window, "window", least=2)
        if size > count:
            raise InputError(
                f"the window of {self.frequency._count(size)} is longer than the {count:,} returns "
                "that the assets share; use more data or a shorter window"
            )
        return self._aligned.returns(size)

    def covariance(self, *, window: int | None = None, decay: float | None = None) -> pd.DataFrame:
        r"""The covariance matrix of the daily log returns, over the last ``window`` days or all.

        It is the sample's or, given a ``decay`` :math:`\lambda`, the last of RiskMetrics'
        :math:`\Sigma_{t+1} = \lambda \Sigma_t + (1 - \lambda) r_t r_t'`.
        """
        decay = None if decay is None else as_fraction(decay, "decay")
        _, matrix = measures.moments(self._window(window).to_numpy(), decay, decay is not None)
        return pd.DataFrame(matrix, self.prices.columns, self.prices.columns)

    def risk(
        self,
        method: Any = "vc",
        level: float = 0.99,
        *,
        window: int | None = None,
        horizon: int = 1,
        decay: float | None = None,
        mean: str | None = None,
        nu: float | None = None,
        linear: bool = False,
        paths: int | None = None,
        seed: int = 0,
    ) -> PortfolioRisk:
        r"""The VaR and ES for the period after the last price, and each position's part.

        Parameters
        ----------
        method
            ``"vc"``, variance-covariance: :math:`-x'\mu + q \sqrt{x' \Sigma x}` for exposures
            :math:`x` and the tail's quantile :math:`q`. ``"hs"``, historical simulation: the
            quantile of :meth:`losses`. ``"mc"``, Monte Carlo: the quantile of the losses under
            log returns drawn with mean :math:`\mu` and covariance :math:`\Sigma`.
            ``"riskmetrics"`` is ``"vc"`` with a decay of 0.94.

            Every method of :func:`forecast` works too. With an empirical tail, as in ``"fhs"``,
            each asset's returns are rescaled by its own volatility and each day is one scenario.
            Any other method, or a :class:`Model` of your own, forecasts the profits ``-losses()``.
            Over a longer horizon it adds them up, as if the exposures were restored every day.
        window
            The number of latest returns to use; by default all.
        horizon
            The periods for which the positions are held. It multiplies :math:`\mu` and
            :math:`\Sigma`; ``"hs"`` takes the window's overlapping returns over that many days,
            and the other methods simulate paths.
        decay
            Gives the EWMA covariance in place of the sample's; RiskMetrics has 0.94.
        mean
            ``"constant"`` or ``"zero"``; by default constant, and zero with a decay.
        nu
            The degrees of freedom of jointly t returns. By default they are normal.
        linear
            Whether the simulations take the linearised loss, as ``"vc"`` always does.
        paths, seed
            The number of Monte Carlo draws (100,000 by default) and their seed.
        """
        job = measures.Job(
            self._window(window), self.exposures, as_level(level), as_count(horizon, "horizon"),
            linear, as_count(seed, "seed", least=0),
        )  # fmt: skip
        found = measures.measure(job, method, decay=decay, mean=mean, nu=nu, paths=paths)
        if found.var < 0 and job.horizon > 1:
            warn(
                f"the VaR is negative, because the estimated mean return over {job.horizon:,} "
                "periods outweighs the risk; such a mean is very uncertain, so use mean='zero' "
                "with vc or mc, or a shorter horizon"
            )
        return PortfolioRisk._from(found, job, self.value, self.date, self.frequency)

    def _summary(self) -> Summary:
        index, count, gross = self.prices.index, len(self.exposures), self.exposures.abs().sum()
        table = self.exposures.map(lambda amount: money(amount, gross)).to_frame()
        if self.value > 0:
            table["weight"] = self.weights.map("{:z.1%}".format)
        title = f"Portfolio of {count} asset{'s' * (count > 1)}, worth {money(self.value, gross)}"
        if abs(cash := self.value - self.exposures.sum()) > 1e-9 * gross:
            title += f" with {money(cash, gross)} in cash"
        span = f"{len(index):,} shared {self.frequency.unit}s, {day(index[0])} to {day(self.date)}"
        if dropped := self._aligned.dropped:
            span += f"; {dropped:,} dropped, on which some asset has no price"
        return Summary(f"{title} on {day(self.date)}", [span], table)


def _as_columns(prices: Any) -> Any:
    """A table, or each asset's prices by name and still on its own calendar."""
    columns = prices if isinstance(prices, Mapping | pd.DataFrame) else as_table(prices)
    if isinstance(columns, pd.DataFrame) and columns.columns.has_duplicates:
        twice = columns.columns[columns.columns.duplicated()][0]
        raise InputError(f"two columns of prices are named {twice!r}; name each asset once")
    if not list(columns):
        raise InputError("there are no prices; pass a DataFrame with a column for each asset")
    return columns


def _check_currencies(prices: Any, held: list[Any], refuse: bool) -> None:
    """Sums in two currencies cannot be added. Weights can, but leave out the exchange rate."""
    first: dict[str, Any] = {}
    for name in held if isinstance(prices, Mapping | pd.DataFrame) else []:
        column = prices[name] if isinstance(prices, Mapping) else prices
        currency = getattr(column, "attrs", {}).get("currency")
        if isinstance(currency, dict):  # of a table by its columns, each of which inherits it
            currency = currency.get(column.name if isinstance(column, pd.Series) else name)
        first |= {currency: name} if currency else {}
    if len(first) > 1:
        kinds = ", ".join(f"{name} in {currency}" for currency, name in first.items())
        remedy = "convert them to one with each day's exchange rate, and drop attrs['currency']"
        if refuse:
            raise InputError(f"the prices are in several currencies ({kinds}); {remedy}")
        warn(f"the prices are in several currencies ({kinds}), whose risk is left out; {remedy}")


def _as_amounts(amounts: Any, assets: list[Any], what: str) -> pd.Series:
    """Weights or holdings by asset, from a mapping or from a list in the order of the assets."""
    named = isinstance(amounts, Mapping | pd.Series)
    names = list(amounts.keys()) if named else assets
    for name in set(names) - set(assets):
        as_choice(name, [str(asset) for asset in assets], "asset")
        raise InputError(f"the asset {name!r} is not named by text in the prices")
    if len(set(names)) < len(names):
        raise InputError(f"the {what} name an asset twice; give one number for each")
    try:
        values = np.array([amounts[name] for name in names] if named else amounts, float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"the {what} must be numbers, in a list or a dict by asset") from None
    if len(values) != len(names):
        raise InputError(
            f"there are {len(values)} {what} for {len(names)} assets; give one for each, or a "
            "dict that names those held"
        )
    if not np.isfinite(values).all():
        bad = names[int(np.argmin(np.isfinite(values)))]
        raise InputError(f"the {what} have a missing or infinite value for {bad!r}")
    if not values.any():
        raise InputError(f"the {what} are empty or all zero, so nothing is held")
    return pd.Series(values, names, name=what)


def _check_total(weights: pd.Series) -> None:
    """Refuse percentages, and query a total that is not fully long, fully short or neutral."""
    total = float(weights.sum())
    if abs(total - 100) < 1:
        raise InputError(f"the weights add up to {total:g}; give fractions, such as 0.6 for 60%")
    if min(abs(total - usual) for usual in (1, 0, -1)) > 0.005:
        warn(
            f"the weights add up to {total:.4g}, so the rest, {1 - total:.4g}, counts as cash; "
            "divide them by their sum, or list the cash as an asset whose price is always 1"
        )


def as_value(value: Any) -> float:
    """A positive sum of money."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{option('value')} must be a positive sum of money, not {value!r}")
    return float(value)
