"""Positions in several assets, and what they can lose."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from varnotes._base.checks import Data, as_count, as_fraction, day
from varnotes._base.errors import InputError
from varnotes.data import log_returns
from varnotes.portfolio import _measures, _methods, _positions
from varnotes.portfolio.result import PortfolioRisk, _money, _Printed


class Portfolio(_Printed):
    """Positions in several assets, valued on the last day on which all have a price.

    The attributes are the aligned ``prices``, the ``value`` and the ``exposures``, which are the
    money in each asset.

    Parameters
    ----------
    prices
        A DataFrame with a column an asset, or a dict of Series, all in one currency. Only the days
        on which every asset held has a price are kept, and returns are taken afterwards.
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
        columns = _positions.as_columns(prices)
        value = None if value is None else _positions.as_value(value)
        if holdings is None:
            weights = np.full(len(columns), 1 / len(columns)) if weights is None else weights
            amounts = _positions.as_amounts(weights, list(columns), "weights")
            _positions.check_total(amounts)
        else:
            amounts = _positions.as_amounts(holdings, list(columns), "holdings")
        self.prices = _positions.align({name: columns[name] for name in amounts.index})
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
            growth = 1 - self.losses() / self.value
            ruin, remedy = growth <= 0, "use smaller weights"
        else:
            worth = self.prices @ self._holdings + (self.value - self.exposures.sum())
            growth = (worth / worth.shift()).iloc[1:]
            ruin, remedy = worth <= 0, "give the capital behind the holdings as a larger value"
        if ruin.any():
            raise InputError(
                f"the portfolio is worth nothing or less on {day(ruin.idxmax())}, so it has no "
                f"log return; {remedy}, or work with losses()"
            )
        return growth.apply(np.log).rename("portfolio")

    def losses(self, *, linear: bool = False) -> pd.Series:
        r"""What today's exposures :math:`x_i` would lose under each past day's log returns.

        The exact loss is :math:`-\sum_i x_i (e^{r_i} - 1)`, and the ``linear`` one
        :math:`-\sum_i x_i r_i`.
        """
        returns = log_returns(self.prices)
        return -((returns if linear else returns.apply(np.expm1)) @ self.exposures).rename("loss")

    def _window(self, window: int | None) -> pd.DataFrame:
        returns = log_returns(self.prices)
        size = max(len(returns), 2) if window is None else as_count(window, "window", least=2)
        if size > len(returns):
            raise InputError(
                f"the window of {size:,} days is longer than the {len(returns):,} returns that "
                "the assets share; use more data or a shorter window"
            )
        return returns.iloc[-size:]

    def covariance(self, *, window: int | None = None, decay: float | None = None) -> pd.DataFrame:
        r"""The covariance matrix of the daily log returns, over the last ``window`` days or all.

        It is the sample's or, given a ``decay`` :math:`\lambda`, the last of RiskMetrics'
        :math:`\Sigma_{t+1} = \lambda \Sigma_t + (1 - \lambda) r_t r_t'`.
        """
        decay = None if decay is None else as_fraction(decay, "decay")
        _, matrix = _measures.moments(self._window(window).to_numpy(), decay, decay is not None)
        return pd.DataFrame(matrix, self.prices.columns, self.prices.columns)

    def risk(
        self,
        method: str = "vc",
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
        window
            The number of latest returns to use; by default all.
        horizon
            The days for which the positions are held. It multiplies :math:`\mu` and
            :math:`\Sigma`; ``"hs"`` takes the window's overlapping returns over that many days.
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
        return _methods.evaluate(
            self._window(window), self.exposures, self.value, method, level, horizon, linear, paths,
            seed, decay=decay, mean=mean, nu=nu,
        )  # fmt: skip

    def _summary(self) -> tuple[str, list[str], pd.DataFrame]:
        index, count, gross = self.prices.index, len(self.exposures), self.exposures.abs().sum()
        table = self.exposures.map(lambda amount: _money(amount, gross)).to_frame()
        if self.value > 0:
            table["weight"] = self.weights.map("{:z.1%}".format)
        title = f"Portfolio of {count} asset{'s' * (count > 1)}, worth {_money(self.value, gross)}"
        if abs(cash := self.value - self.exposures.sum()) > 1e-9 * gross:
            title += f" with {_money(cash, gross)} in cash"
        return title, [f"{len(index):,} shared days, {day(index[0])} to {day(index[-1])}"], table
