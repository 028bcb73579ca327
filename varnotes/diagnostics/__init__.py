"""What to look at before modelling: the stylised facts of returns, and their tests."""

from varnotes._base.testresult import TestResult
from varnotes.diagnostics.battery import diagnose
from varnotes.diagnostics.dependence import acf, arch_lm, box_pierce, ljung_box, pacf, sign_bias
from varnotes.diagnostics.distribution import describe, jarque_bera, lilliefors, shapiro_wilk
from varnotes.diagnostics.stationarity import adf, df_gls

__all__ = [
    "TestResult",
    "acf",
    "adf",
    "arch_lm",
    "box_pierce",
    "describe",
    "df_gls",
    "diagnose",
    "jarque_bera",
    "lilliefors",
    "ljung_box",
    "pacf",
    "shapiro_wilk",
    "sign_bias",
]
