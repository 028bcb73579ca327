"""Prices from files, downloads and bundled examples, and their returns."""

from varnotes.data._returns import log_returns
from varnotes.data.datasets import example, fetch, sources
from varnotes.data.reader import read_prices, read_returns
from varnotes.data.yahoo_finance import yahoo

__all__ = ["example", "fetch", "log_returns", "read_prices", "read_returns", "sources", "yahoo"]
