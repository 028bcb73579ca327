"""Tests for a unit root, which prices have and returns do not."""

from typing import Any

from varnotes._base.checks import Data, as_choice, as_count
from varnotes._base.errors import InputError
from varnotes._base.testresult import TestResult
from varnotes.diagnostics._inputs import as_sample


def _unit_root(
    name: str, test: Any, data: Data, lags: int | str, max_lags: int | None, trend: bool
) -> TestResult:
    from arch.utility.exceptions import InfeasibleTestException

    x = as_sample(data, least=10)
    options: dict[str, Any] = {"trend": "ct" if trend else "c"}
    if isinstance(lags, str):
        options["method"] = as_choice(lags, ("aic", "bic", "t-stat"), "lag rule")
        options["max_lags"] = None if max_lags is None else as_count(max_lags, "max_lags", least=0)
    else:
        options["lags"] = as_count(lags, "lags", least=0)
    try:
        result = test(x.to_numpy() / x.std(), **options)
        statistic, pvalue = result.stat, result.pvalue
    except (InfeasibleTestException, ValueError) as error:
        raise InputError(
            f"the {name} cannot be run on these {len(x):,} values; try fewer lags ({error})"
        ) from None
    details = {"lags": result.lags, "critical_value": result.critical_values["5%"]}
    return TestResult(name, "the series has a unit root", statistic, pvalue, details=details)


def adf(
    data: Data, *, lags: int | str = "bic", max_lags: int | None = None, trend: bool = False
) -> TestResult:
    r"""The augmented Dickey-Fuller test of a unit root, against stationarity.

    The statistic is the t-ratio of :math:`g` in
    :math:`\Delta y_t = a + g y_{t-1} + \sum b_j \Delta y_{t-j} + e_t`. ``lags`` is a number, or the
    rule that picks one up to ``max_lags``: "bic", "aic" or "t-stat". ``trend`` adds a linear trend
    to the constant.
    """
    from arch.unitroot import ADF

    return _unit_root("Augmented Dickey-Fuller test", ADF, data, lags, max_lags, trend)


def df_gls(
    data: Data, *, lags: int | str = "bic", max_lags: int | None = None, trend: bool = False
) -> TestResult:
    """The DF-GLS test of a unit root (Elliott, Rothenberg and Stock, 1996).

    The constant is removed first, by regressing :math:`y_t - a y_{t-1}` on it with
    :math:`a = 1 - 7/n` (:math:`1 - 13.5/n` with a trend); `adf`'s regression follows, without a
    constant and with the same options. The test is the more powerful near a unit root, but weak
    when the first value lies far from the mean. A lag rule is applied to the series detrended by
    least squares, so it may pick fewer lags than programs that apply it to the GLS series.
    """
    from arch.unitroot import DFGLS

    return _unit_root("DF-GLS test", DFGLS, data, lags, max_lags, trend)
