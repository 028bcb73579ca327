"""Value-at-Risk as a volatility times a tail: forecasts, backtests and five published studies.

The public names are those here: each module's ``__all__``. Everything else may change.
"""

# ruff: noqa: F403
from varnotes._base.errors import *
from varnotes.backtests import *
from varnotes.batch import *
from varnotes.data import *
from varnotes.diagnostics import *
from varnotes.fitting import *
from varnotes.intervals import *
from varnotes.methods import *
from varnotes.plots import *
from varnotes.portfolio import *
from varnotes.reporting import *
from varnotes.rolling import *
from varnotes.simulation import *
from varnotes.studies import *
from varnotes.tails import *
from varnotes.volatility import *
