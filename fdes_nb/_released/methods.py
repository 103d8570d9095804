"""The released row of `METHODS`, as a `Method`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..base.arrays import Array
from ..estimation.estimator import Estimator
from ..significance import method
from ..significance.exact_test import ExactMethod
from ..significance.procedures import METHODS, Procedure
from ..significance.pvalues import Options, Reference
from ..significance.saddlepoint_methods import FDES, Exponential, ByDensity
from ..significance.statistics import Sample, Statistic
from .estimators import StandsFor

BY_SERIES = ("simulation", "wild", "double")


@dataclass(frozen=True)
class Method(method.Method, metaclass=StandsFor):
    "A function that gives reference distributions, with its default `statistic` and number of `draws`."

    name: str
    distributions: Callable[..., Any] = field()
    statistic: str = field()
    draws: int = field()
    follows_null: bool = False
    value: Callable[..., Any] = Statistic.__call__
    source: method.Source | None = None

    _covers = staticmethod(lambda instance: isinstance(instance, method.Method))

    def refits_together(self, estimator: Estimator) -> bool:
        return self.source is not None and not estimator.design.is_plain

    def __setstate__(self, state: dict[str, Any]) -> None:
        "A row that was the package's own becomes the method of that name."
        kind = type(METHODS.get(state["name"], self))
        if kind is not type(self) and getattr(state["distributions"], "__module__", "").startswith(
            "fdes_nb."
        ):
            object.__setattr__(self, "__class__", kind)
            state = {name: state[name] for name in ("statistic", "draws")}
        vars(self).update(state)


Method.__abstractmethods__ = frozenset()  # each instance has its own `distributions`


def exact(sample: Sample, statistics: Sequence[Statistic], options: Options) -> list[Reference]:
    return ExactMethod().distributions(sample, statistics, options)


def _free_at_estimate(statistic: Statistic, sample: Sample) -> Array:
    return FDES().value(statistic, sample)


def _through_estimate(statistic: Statistic, sample: Sample) -> Array:
    return Exponential().value(statistic, sample)


def lost_tail(self: Procedure, sample: Sample) -> tuple[float, float]:
    if isinstance(self.method, ByDensity):
        return self.method.lost_tail(sample, self.alternative)
    return math.inf, 0.0
