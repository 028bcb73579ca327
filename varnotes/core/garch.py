"""GARCH(1, 1) by maximum likelihood, in plain SciPy: a whole model with a fitting step.

``fit(returns, "garch-t")`` gives the same estimates from compiled code, hundreds of times as fast.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats

from varnotes._base.checks import Array
from varnotes._base.errors import warn


def variances(e: Array, omega: Any, alpha: Any, beta: Any, first: Any) -> Array:
    """The variance of each residual and of the next, given the ``first``.

    With a column for each of many windows, the other arguments may have a value for each.
    """
    h = [first]
    for residual in e:
        h.append(omega + alpha * residual**2 + beta * h[-1])
    return np.array(h)


class PlainGARCH:
    """A constant mean, a GARCH variance, and a unit-variance ``"normal"`` or ``"t"`` tail."""

    def __init__(self, tail: str = "normal") -> None:
        self.tail, self.name = tail, f"plain garch-{tail}"
        self.params: dict[str, float] = {}

    def _volatility(self, y: Array, mu: float, omega: float, alpha: float, beta: float) -> Array:
        # The window's mean squared residual stands in for the day before the window.
        first = omega + (alpha + beta) * np.mean((y - mu) ** 2)
        return np.sqrt(variances(y - mu, omega, alpha, beta, first))

    def _law(self, mean: Any, volatility: Any, nu: float | None = None) -> Any:
        """The distribution with this mean and standard deviation."""
        if nu is None:
            return stats.norm(mean, volatility)
        return stats.t(nu, mean, volatility * np.sqrt((nu - 2) / nu))

    def loglik(self, y: Array, theta: Any) -> float:
        """The log-likelihood of ``mu, omega, alpha, beta`` and, for the t, ``nu``."""
        volatility = self._volatility(y, *theta[:4])[:-1]
        return float(self._law(theta[0], volatility, *theta[4:]).logpdf(y).sum())

    def fit(self, window: pd.Series) -> None:
        """Search for the highest likelihood. The search is easier on returns of unit variance."""
        scale = window.std()
        y, size = window.to_numpy() / scale, 5 if self.tail == "t" else 4
        found = optimize.minimize(
            lambda theta: -self.loglik(y, theta),
            x0=[0, 0.04, 0.08, 0.88, 8][:size],
            bounds=[(-1, 1), (1e-8, 10), (0, 1), (0, 1), (2.05, 500)][:size],
            constraints={"type": "ineq", "fun": lambda theta: 1 - theta[2] - theta[3]},
            method="SLSQP",
            options={"ftol": 1e-9, "maxiter": 300},
        )
        if not found.success:
            warn(f"the fit of {self.name} has not converged: {found.message}")
        estimates = found.x * np.array([scale, scale**2, 1, 1, 1])[:size]
        self.params = dict(zip(["mu", "omega", "alpha", "beta", "nu"], estimates, strict=False))

    def predict(self, window: pd.Series) -> Any:
        """The distribution of the next loss, which is minus the next return."""
        theta = list(self.params.values())
        volatility = self._volatility(window.to_numpy(), *theta[:4])[-1]
        return self._law(-theta[0], volatility, *theta[4:])
