"""The 56 fits of Appendix B, and ours beside them."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from varnotes.apps.studies._cdax._protocol import FITTED
from varnotes.estimate.method import Method, fit
from varnotes.models.garch import EWMA


@dataclass(frozen=True)
class Output:
    """One printed fit. ``omega`` is times 10,000, and ``log_xi`` is the log of the skew."""

    method: str
    convergence: str
    loglik: float
    params: dict[str, float]
    std_errors: dict[str, float]

    @property
    def departure(self) -> str:
        """Why no fit of ours can be checked against this one; empty if one can."""
        model, p = self.method.partition("-")[0], self.params
        reasons = {
            "no convergence": self.convergence == "no",
            "a second lagged shock": model == "EGARCH",
            "Chung's form": model == "FIGARCH",
            "alpha + beta above one": model == "GARCH" and p["alpha"] + p["beta"] > 1,
            "a negative alpha": model == "GJR" and p["alpha"] < 0,
            "gamma above one": model == "APARCH" and p["gamma"] > 1,
            "another start": model == "APARCH",
        }
        return next((reason for reason, holds in reasons.items() if holds), "")

    @property
    def twin(self) -> Method:
        """The same model in the package, for a fit without a departure."""
        method = FITTED[self.method]
        if self.method == "RiskMetrics":
            return replace(method, mean="constant")
        return method if "omega" in self.params else Method(EWMA(None), method.tail, "constant")


def appendix() -> dict[tuple[str, str], Output]:
    """The fits by period and method. That of GARCH-skewt on the whole period is not printed."""
    rows = pd.read_csv(Path(__file__).with_name("estimates.csv"), index_col="parameter")
    outputs = {}
    for (sample, method, convergence), part in rows.groupby(["sample", "method", "convergence"]):
        params, errors = (dict(part[column].dropna()) for column in ("printed", "std_error"))
        output = Output(str(method), str(convergence), params.pop("loglik"), params, errors)
        outputs[str(sample), str(method)] = output
    return outputs


def beside(output: Output, returns: pd.Series) -> pd.DataFrame:
    """Printed estimates and ours. The ``gap`` between them is in printed standard errors."""
    ours = fit(returns, output.twin).params
    ours["omega"], ours["log_xi"] = 1e4 * ours["omega"], math.log(ours.get("xi", 1))
    table = pd.DataFrame({"published": output.params, "std_error": output.std_errors})
    return table.assign(ours=ours, gap=(ours - table["published"]) / table["std_error"])
