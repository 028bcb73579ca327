"""All the diagnostics in one table."""

from typing import Any

import pandas as pd

from varnotes._base.checks import as_count, as_returns
from varnotes._base.display import Table
from varnotes.diagnostics.dependence import adf, arch_lm, box_pierce, df_gls, ljung_box, sign_bias
from varnotes.diagnostics.distribution import (
    _shape,
    as_sample,
    is_fit,
    jarque_bera,
    lilliefors,
    shapiro_wilk,
)


def diagnose(data: Any, *, lags: int = 10, significance: float = 0.05) -> pd.DataFrame:
    """Test returns, or a fit's standardised residuals, for the stylised facts: a row a test.

    The columns are ``statistic``, ``pvalue``, the ``verdict`` at ``significance`` and the
    ``hypothesis`` that it is about. ``lags`` serves the tests of autocorrelation and of ARCH.
    Returns usually reject nearly everything. Residuals of a good volatility model pass the
    tests on squares, and still reject normality.
    """
    x = as_returns(as_sample(data, least=max(20, 2 * as_count(lags, "lags") + 2)))
    results = {
        "jarque_bera": (jarque_bera(x), "normal"),
        "shapiro_wilk": (shapiro_wilk(x), "normal"),
        "lilliefors": (lilliefors(x), "normal"),
        "adf": (adf(x), "unit root"),
        "df_gls": (df_gls(x), "unit root"),
        "ljung_box": (ljung_box(x, lags), "no autocorrelation"),
        "box_pierce": (box_pierce(x, lags), "no autocorrelation"),
        "ljung_box_squared": (ljung_box(x, lags, squared=True), "no volatility clustering"),
        "box_pierce_squared": (box_pierce(x, lags, squared=True), "no volatility clustering"),
        "arch_lm": (arch_lm(x, lags), "no volatility clustering"),
        "sign_bias": (sign_bias(data), "no sign or size effect"),
    }
    rows = {
        name: {**result._row(significance), "hypothesis": hypothesis}
        for name, (result, hypothesis) in results.items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index").drop(columns="finite_pvalue")
    skewness, excess_kurtosis = _shape(x)
    summary = (
        f"{len(x):,} {'standardised residuals' if is_fit(data) else 'returns'}: "
        f"mean {x.mean():.3g}, std {x.std():.3g}, skewness {skewness:.2f}, "
        f"excess kurtosis {excess_kurtosis:.2f}."
    )
    notes = [f"{name}: {result.note}." for name, (result, _) in results.items() if result.note]
    return Table(table.rename_axis("test"))._noting([summary, *notes])
