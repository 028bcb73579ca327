"""The same work on many series, in parallel, where one bad series does not lose the others."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd

from varnotes._base.display import Printed, Summary, progress_bar
from varnotes._base.errors import InputError, collected, describe_error, warn
from varnotes._base.store import Saved
from varnotes._base.time import places_in_time


@dataclass(frozen=True, eq=False, repr=False)
class Batch(Printed, Saved, Mapping[Hashable, Any]):
    """What :func:`forecast` and :func:`compare` give for many series: a result by series name.

    ``errors`` says why each series that has no result failed, and ``warnings`` lists what deserves
    a look in the others. A series may begin later or end sooner than the rest.

    >>> import varnotes as vn
    >>> returns = vn.log_returns(vn.example("us_stocks")[["KO", "XOM"]])
    >>> batch = vn.forecast(returns, "riskmetrics")
    >>> list(batch), batch.errors, batch["KO"].name
    (['KO', 'XOM'], {}, 'KO')
    """

    _results: dict[Hashable, Any]
    errors: dict[Hashable, str]
    warnings: dict[Hashable, list[str]]
    _kind = "batch"
    _most_rows = 40

    def __getitem__(self, name: Hashable) -> Any:
        if name in self.errors:
            raise KeyError(f"{name} failed: {self.errors[name]}")
        return self._results[name]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def _stack(self, part: Callable[[Any], pd.DataFrame]) -> pd.DataFrame:
        names = pd.Index(list(self), name="series", tupleize_cols=False)
        return pd.concat([part(result) for result in self.values()], keys=names)

    def to_frame(self) -> pd.DataFrame:
        """The results' own tables, one below the other, by series."""
        return self._stack(lambda result: result.to_frame())

    @property
    def tomorrow(self) -> pd.DataFrame:
        """The VaR and ES for the period after each series' last return."""
        return self._stack(lambda result: result.tomorrow)

    def _summary(self) -> Summary:
        title = f"Results for {len(self):,} of {len(self) + len(self.errors):,} series"
        lines = [_listing("failed", self.errors, "errors")] if self.errors else []
        if isinstance(next(iter(self.values())), pd.DataFrame):
            return Summary(title, lines, self._stack(lambda comparison: comparison._counted()))
        return Summary(title, lines, self._stack(lambda forecast: forecast._summary().table))

    def _state(self) -> dict[str, Any]:
        return {"results": self._results, "errors": self.errors, "warnings": self.warnings}

    @classmethod
    def _restore(cls, **state: Any) -> Self:
        return cls(state["results"], state["errors"], state["warnings"])


def _listing(verb: str, messages: Mapping[Hashable, str], attribute: str) -> str:
    first = "; ".join(f"{name}: {text}" for name, text in list(messages.items())[:3])
    return f"{len(messages):,} series {verb} (see .{attribute}). {first}"


def is_many(returns: Any, n_jobs: int | None) -> bool:
    """A frame of one column counts as one series, unless ``n_jobs`` is given."""
    if isinstance(returns, pd.DataFrame):
        return returns.shape[1] > 1 or n_jobs is not None
    return isinstance(returns, Mapping)


def _attempt(work: Callable[[Any], Any], name: Hashable, series: Any) -> tuple[Any, list[str]]:
    """One series' result or exception, and its warnings, which a worker could not show."""
    with collected() as messages:
        try:
            if isinstance(series, pd.Series):
                # Drop what follows the last value in time, and leave the order to the work.
                rows = places_in_time(series.index)
                kept = rows[series.iloc[rows].notna()[::-1].cummax().to_numpy()[::-1]]
                series = series.iloc[np.sort(kept)]
                series.name = name
            return work(series), messages
        except Exception as error:
            return error, messages


def run_many(
    work: Callable[[Any], Any], returns: Any, n_jobs: int | None, progress: bool | None
) -> Batch:
    """Do ``work`` on each column or value, by whichever backend joblib is set to."""
    from joblib import Parallel, delayed

    names = list(returns.keys())
    if not names:
        raise InputError("there are no series")
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"two series are called {twice!r}; give each its own name")
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or not n_jobs):
        raise InputError(f"n_jobs must be a number of processes, or -1 for all, not {n_jobs!r}")
    tasks = (delayed(_attempt)(work, name, series) for name, series in returns.items())
    outcomes = Parallel(n_jobs=n_jobs, return_as="generator")(tasks)
    results, failures = {}, {}
    warnings: dict[Hashable, list[str]] = {}
    with progress_bar(len(names), "Series", "series", progress) as bar:
        for name, (result, messages) in zip(names, outcomes, strict=True):
            if isinstance(result, Exception):
                failures[name] = result
            else:
                results[name] = result
                warnings |= {name: messages} if messages else {}
            bar.update()
    errors = {name: describe_error(error) for name, error in failures.items()}
    if not results:
        if len(set(errors.values())) == 1:  # a bad option, most likely
            raise failures[names[0]]
        raise InputError(f"every series failed; the first, {names[0]}: {errors[names[0]]}")
    if errors:
        warn(_listing("failed", errors, "errors"))
    if warnings:
        firsts = {name: messages[0] for name, messages in warnings.items()}
        warn(_listing("gave warnings", firsts, "warnings"))
    return Batch(results, errors, warnings)
