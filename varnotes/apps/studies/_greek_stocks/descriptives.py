"""The statistics of the paper's Tables 3 and 4."""

import numpy as np
import pandas as pd

from varnotes.diagnostics.dependence import ljung_box
from varnotes.diagnostics.distribution import describe, jarque_bera


def summary(returns: pd.Series) -> dict[str, float]:
    """Table 3. Its kurtosis is three for the normal."""
    moments = describe(returns).iloc[:, 0]
    return {
        **{name: moments[name] for name in ("mean", "median", "max", "min", "std", "skewness")},
        "kurtosis": moments["excess_kurtosis"] + 3,
        "jarque_bera": jarque_bera(returns).statistic,
        "ljung_box_squares": ljung_box(returns, 10, squared=True).statistic,
        "observations": len(returns),
    }


def engle_ng(returns: pd.Series, *, rises: bool = False) -> dict[str, float]:
    """Table 4: `sign_bias`'s regression in decimals, with White's errors and a Wald test.

    With S = 1 after a fall, e_t^2 = phi0 + phi1 S + phi2 S e_(t-1) + phi3 (1 - S) e_(t-1) + error.
    The published coefficients are what one gets if S marks ``rises`` instead.
    """
    from statsmodels.regression.linear_model import OLS

    shocks = (returns - returns.mean()).to_numpy() / 100
    past = shocks[:-1]
    marked = past > 0 if rises else past < 0
    terms = np.column_stack([np.ones(len(past)), marked, marked * past, ~marked * past])
    fit = OLS(shocks[1:] ** 2, terms).fit(cov_type="HC1")
    return {
        **{f"phi{i}": value for i, value in enumerate(fit.params)},
        **{f"phi{i}_std_error": value for i, value in enumerate(fit.bse)},
        "engle_ng": float(fit.wald_test(np.eye(4)[1:], use_f=False, scalar=True).statistic),
    }
