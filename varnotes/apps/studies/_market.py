"""The prices that a study runs on: its own, or bundled stand-ins."""

from dataclasses import dataclass, field

import pandas as pd

from varnotes.data.datasets import example, fetch, sources


@dataclass
class Market:
    """Hands out a study's series, and remembers what it handed out."""

    stand_in: bool = False
    used: dict[str, pd.Series] = field(default_factory=dict)
    _shifts: dict[str, pd.Timedelta] = field(default_factory=dict)

    def prices(self, name: str, first: str, last: str, *, spare: str = "sp500") -> pd.Series:
        """The closes of a series of `fetch` from one date to another, named for what they are.

        Its stand-in is ``spare`` (``"sp500"``, ``"nasdaq"`` or the ticker of a bundled stock) over
        the nearest span of equal length.
        """
        start, end, shift = pd.Timestamp(first), pd.Timestamp(last), pd.Timedelta(0)
        if self.stand_in:
            index = spare in ("sp500", "nasdaq")
            prices = example(spare) if index else example("us_stocks")[spare]
            assert isinstance(prices, pd.Series)
            shift = min(prices.index[-1] - end, max(prices.index[0] - start, shift))
            role = "stand-in" if spare == name else f"for {sources()['title'][name]}"
            prices = prices.rename(f"{prices.name} ({role})")
        else:
            prices = fetch(name)
        self._shifts[name], self.used[name] = shift, prices.loc[start + shift : end + shift]
        return self.used[name]

    def date(self, name: str, date: str) -> pd.Timestamp:
        """A date of the protocol, moved as far as the span of that series was."""
        return pd.Timestamp(date) + self._shifts[name]
