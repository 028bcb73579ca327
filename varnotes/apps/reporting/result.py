"""A finished report."""

import os
from dataclasses import dataclass

import pandas as pd

from varnotes._base.display import Printed, Summary
from varnotes._base.files import check_output, replace_file
from varnotes.apps.comparison import Comparison


@dataclass(frozen=True, eq=False, repr=False)
class Report(Printed):
    """What :func:`report` returns. Printed, it gives the next day's risk and the verdict.

    ``html`` is the page. ``method`` is the label of the method that it leads with, and ``verdict``
    says why. ``tomorrow`` has each method's ``var`` and ``es``, as log returns in per cent, and
    ``var_money`` and ``es_money``. ``comparison`` is the result of :func:`compare`, with the
    forecasts, or None where the history is too short for a backtest.
    """

    html: str
    method: str
    verdict: str
    tomorrow: pd.DataFrame
    comparison: Comparison | None
    _lead: str
    _source: str | None
    _width = 88

    def save(self, output: str | os.PathLike[str]) -> None:
        """Write the page to an ``.html`` file. An old one is replaced only by a whole new one."""
        replace_file(check_output(output, self._source), self.html)

    def _summary(self) -> Summary:
        return Summary(self._lead, [self.verdict])
