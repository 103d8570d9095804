"""Turn the state in a released pickle into that of the class as it is."""

from collections.abc import Callable
from dataclasses import MISSING, fields
from typing import Any

import pandas as pd

from ..significance.exact_test import ESTIMATE
from ..significance.statistics import STATISTICS
from ..terms.changes import Shift
from ..terms.exog import Exog
from ..terms.mean import Mean
from ..terms.term import Constant, Line, Seasons, Term
from ..timeline.line import Timeline
from .estimators import as_current
from .tables import RENAMED

State = dict[str, Any]


class Fitted:
    "A cache of a stored fit, which is dropped."


class Terms:
    "The regressors of a stored plan."

    index: pd.Index
    detrend: str
    seasonal: int | None
    shifts: tuple[int, ...]
    exog: pd.DataFrame | None
    searched: bool
    found: int | None

    def mean(self) -> Mean:
        terms: list[Term] = [Constant()]
        if self.detrend == "linear":
            terms.append(Line())
        if self.seasonal:
            terms.append(Seasons(self.seasonal))
        if self.exog is not None:
            terms.append(Exog(self.exog))
        if self.shifts:
            terms.append(Shift(self.shifts))
        mean = Mean(Timeline(self.index, self.index), tuple(terms))
        return mean.with_search(*([] if self.found is None else [self.found])) if self.searched else mean


def _statistic(state: State) -> State:
    known = (each for each in (*STATISTICS.values(), ESTIMATE) if each.formula == state["formula"])
    return next((vars(each) for each in known if each.free == state["free"]), {})


# For a class, what an older state implies for the fields that it lacks. Any others get their defaults.
_IMPLIED: dict[str, Callable[[State], State]] = {
    "Interval": lambda state: {"_has_unit": state["statistic_name"] == "t"},
    "Plan": lambda state: {"mean": state["terms"].mean()} if "terms" in state else {},
    "Statistic": _statistic,
    "TestResult": lambda state: {
        "_has_limit": state["statistic_name"] not in ("estimate", "largest F", "Qu")
    },
}
_RENAMED = {name: renamed for module in RENAMED.values() for name, renamed in module.items()}
_WORTH_KEEPING = ("grid",)  # a cache that may have taken minutes


def migrated(cls: type, state: State) -> State:
    "The state with its fields renamed and completed, and its caches dropped."
    for name in (base.__name__ for base in cls.__mro__ if base.__module__.startswith("fdes_nb.")):
        state = {_RENAMED.get(name, {}).get(key, key): as_current(value) for key, value in state.items()}
        if name in _IMPLIED:
            state = _IMPLIED[name](state) | state
    if not cls.__module__.startswith("fdes_nb."):  # a subclass may hold anything
        return state
    defaults = {each.name: each.default for each in fields(cls) if each.default is not MISSING}
    kept = {*(each.name for each in fields(cls)), *_WORTH_KEEPING}
    return defaults | {key: value for key, value in state.items() if key in kept}
