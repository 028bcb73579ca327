"""One method fitted to one sample."""

import math
from collections.abc import Callable
from functools import cached_property
from html import escape

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from varnotes._base.checks import Array, Data, as_level, as_returns, as_sign, day
from varnotes._base.compiled import VARIANCE, loaded
from varnotes._base.display import show_number
from varnotes._base.errors import InputError, warn
from varnotes.fitting import _health
from varnotes.fitting._errors import standard_errors
from varnotes.fitting._outlook import Outlook
from varnotes.fitting._problem import Problem
from varnotes.methods import Method, _as_method
from varnotes.tails import LossDistribution


def fit(returns: Data, method: Method | str) -> "Fit":
    """Estimate a method on all of ``returns``, in whatever unit they have.

    The mean, the volatility and a normal, t, skewed t or GED tail are estimated together by
    maximum likelihood, from several starting points. Any other tail is then taken from the
    standardised residuals of a fit by the normal likelihood.

    >>> import varnotes as vn
    >>> returns = 100 * vn.log_returns(vn.example("sp500"))
    >>> vn.fit(returns, "garch-t").params.round(2).to_dict()
    {'mu': 0.07, 'omega': 0.01, 'alpha': 0.1, 'beta': 0.9, 'nu': 6.14}
    """
    return Fit(as_returns(returns), _as_method(method))


class Fit:
    """What :func:`fit` returns. All figures are in the unit of the returns.

    ``params`` are the estimates; those of a two-step tail are for a long position. ``mean``,
    ``volatility`` and the standardised ``residuals`` are series by date. ``loglik`` is the normal
    one for a two-step tail. ``status`` is ``"ok"`` or says why the fit should not be trusted.
    """

    def __init__(self, returns: pd.Series, method: Method) -> None:
        self.returns, self.method = returns, method
        problem = self._problem = Problem(method)
        _health.check_length(method, problem, len(returns))
        y = self._values = returns.to_numpy(copy=True)
        window = np.array([0], dtype=np.int64), np.array([len(y)], dtype=np.int64)
        sd = _health.deviations(y, *window)
        scales = problem.scales(sd)
        x = problem.solve(y, *window, scales)
        self._x, self._scale = x[0], scales[0]
        thetas = problem.decode(x, scales)
        self._theta = dict(zip(problem.names, thetas[0].tolist(), strict=True))

        mean = self._theta["mu"] + self._theta["ar1"] * y[: len(y) - problem.lost]
        e, index = y[problem.lost :] - mean, returns.index[problem.lost :]
        self._start = float(np.mean(e**2))
        h = self._variances(e, first=0)[:-1]
        if not np.all(h > 0):
            raise InputError(
                f"{method} gives no positive variance for these returns; look for a long run of "
                "zeros, or free a fixed parameter"
            )
        self.mean = pd.Series(mean, index, name="mean")
        self.volatility = pd.Series(np.sqrt(h), index, name="volatility")
        self.residuals = pd.Series(e / np.sqrt(h), index, name=returns.name)
        density = problem.density._pdf(self.residuals, thetas[0, problem.split :], log=True)
        self.loglik = float(np.sum(density - np.log(h) / 2))

        self._outlook = Outlook(problem, method.tail, thetas, y, window, window)
        own = {name: self._theta[name] for name in method._names}
        self.params = pd.Series({**self.tail().params, **own}, name="estimate", dtype=float)
        self.params = self.params[list(dict.fromkeys([*own, *self.params.index]))]
        self.status = _health.OK
        if _health.ill_posed(problem, y, *window)[0]:
            self.status = _health.ILL_POSED
            warn(f"the fit of {method} is {self.status}; use the empirical tail")
        elif problem.searches and _health.absurd(np.array(self.var()), sd)[0]:
            self.status = _health.ABSURD
            warn(f"after the fit of {method}, {self.status}; look for a bad price")

    def _variances(self, e: Array, first: int) -> Array:
        problem, h = self._problem, np.full(len(e) + 1, self._start)
        params = np.array(list(self._theta.values()))[2 : problem.split]
        variance = loaded(problem.volatility._variance, VARIANCE)
        variance(params, problem.volatility._lags, e, self._start, h, first)
        return h

    def _expect(self, function: Callable[[Array], Array]) -> float:
        """The mean of a function of the shock, under the fitted density or over the residuals."""
        if self.method.tail._two_step:
            return float(np.mean(function(self.residuals.to_numpy())))
        u, du = np.linspace(-60, 60, 60_001, retstep=True)  # z = sinh u reaches far into the tails
        shape = self._outlook.thetas[0, self._problem.split :]
        weights = self._problem.density._pdf(np.sinh(u), shape) * np.cosh(u) * du
        return float(function(np.sinh(u)) @ weights)

    def tail(self, side: str = "long") -> LossDistribution:
        """The distribution of the standardised loss.

        With a constant volatility, an empirical or Pareto tail describes the loss itself.
        """
        return LossDistribution(self.method.tail, self._outlook.state(as_sign(side)))

    def var(self, level: float = 0.99, side: str = "long") -> float:
        """The VaR for the day after the sample."""
        self.tail(side)  # refuses a side whose tail could not be estimated
        return self._outlook.var(np.array([as_level(level)]), as_sign(side)).item()

    def es(self, level: float = 0.99, side: str = "long") -> float:
        """The expected shortfall for the day after the sample."""
        self.tail(side)
        return self._outlook.es(np.array([as_level(level)]), as_sign(side)).item()

    @cached_property
    def _errors(self) -> pd.DataFrame:
        errors = standard_errors(self._problem, self._values, self._x, self._scale)
        return errors.reindex(self.params.index)

    def to_frame(self) -> pd.DataFrame:
        """Each ``estimate`` with its ``hessian``, ``outer_product`` and ``robust`` standard error.

        A parameter that is fixed, on a bound or from a two-step tail has none.
        """
        return pd.concat([self.params, self._errors], axis=1)

    @property
    def std_errors(self) -> pd.Series:
        """The robust (sandwich) standard errors, which hold even if the density is wrong."""
        return self._errors["robust"].copy()

    @property
    def aic(self) -> float:
        """Akaike's criterion, twice the number of free parameters less twice ``loglik``."""
        return 2 * len(self._x) - 2 * self.loglik

    @property
    def bic(self) -> float:
        """Schwarz's criterion, which charges log(days) for each free parameter."""
        return math.log(len(self.residuals)) * len(self._x) - 2 * self.loglik

    @cached_property
    def persistence(self) -> float:
        """The share of a disturbance to the variance recursion that is left a day later."""
        value = float(self.method.volatility._persistence(self._theta, self._expect))
        return 1.0 if abs(value - 1) < 1e-8 else value

    @property
    def half_life(self) -> float:
        """The days in which such a disturbance halves; infinite at a persistence of one."""
        if self.persistence >= 1:
            return math.inf
        return math.log(0.5) / math.log(self.persistence) if self.persistence > 0 else 0.0

    @property
    def long_run_variance(self) -> float:
        """The level to which the variance reverts; NaN (undefined) at a persistence of one."""
        if self.persistence >= 1:
            return math.nan
        return self.method.volatility._long_run_variance(self._theta, self._expect)

    def news_impact(self, shocks: ArrayLike | None = None) -> pd.Series:
        """The next day's variance after each shock, when the past was at the sample's variance.

        The shocks are residuals, by default within five standard deviations.
        """
        if shocks is None:
            shocks = np.linspace(-5, 5, 201) * math.sqrt(self._start)
        index = pd.Index(np.ravel(shocks).astype(float), name="shock")
        variances = [self._variances(np.array([shock]), first=1)[1] for shock in index]
        return pd.Series(variances, index, name="variance")

    def _summary(self) -> tuple[str, pd.DataFrame, list[str]]:
        index, name = self.returns.index, self.returns.name
        title = f"{self.method} fitted to {len(index):,} returns" + (f" of {name}" if name else "")
        if isinstance(index, pd.DatetimeIndex):
            title += f", {day(index[0])} to {day(index[-1])}"
        memory = "half-life and long-run variance undefined"
        if self.persistence < 1:
            variance = show_number(self.long_run_variance)
            memory = f"half-life {self.half_life:.1f} days, long-run variance {variance}"
        facts = [
            f"log-likelihood {self.loglik:.2f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}",
            f"persistence {self.persistence:.4f}, {memory}",
            *([] if self.status == _health.OK else [self.status]),
        ]
        table = self.to_frame().map(show_number)
        table.columns = pd.Index(["estimate", "Hessian s.e.", "outer-product s.e.", "robust s.e."])
        return title, table, facts

    def __repr__(self) -> str:
        title, table, facts = self._summary()
        return "\n".join([title, table.to_string(), *facts])

    def _repr_html_(self) -> str:
        title, table, facts = self._summary()
        below = "<br>".join(map(escape, facts))
        head = f"<p><strong>{escape(title)}</strong></p>"
        return f"<div>{head}{table.to_html(border=0)}<p>{below}</p></div>"
