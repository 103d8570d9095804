"""The released classes of recipes, and the functions that took one, on top of `Estimator`."""

from abc import ABCMeta
from dataclasses import dataclass, field, fields, replace
from typing import Any
from weakref import WeakKeyDictionary

from ..analyses.options import LIKELIHOODS, plain_whittle
from ..base.arrays import Array
from ..estimation import frequency_domain
from ..estimation.estimator import Estimator
from ..estimation.time_domain import ExactML, Restricted
from ..estimation.whittle import whittle_information
from ..models.model import Model
from ..terms.regressors import Design


class StandsFor(ABCMeta):
    "The type of a released class that also counts as its instances whatever its own `_covers` accepts."

    def __instancecheck__(cls, instance: Any) -> bool:
        covers = vars(cls).get("_covers")
        return super().__instancecheck__(instance) or bool(covers and covers(instance))


def _fields_of(estimator: Any) -> dict[str, Any]:
    return {each.name: getattr(estimator, each.name) for each in fields(Estimator)}


class Whittle(frequency_domain.Whittle, metaclass=StandsFor):
    "The base of every recipe. Unless it is subclassed, what it makes or unpickles is the package's own."

    _covers = staticmethod(lambda instance: isinstance(instance, Estimator))

    def __post_init__(self) -> None:
        super().__post_init__()
        if type(self) in (Whittle, Regression):
            object.__setattr__(self, "__class__", frequency_domain.Whittle)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        Whittle.__post_init__(self)


class Regression(Whittle):
    "A recipe with a design of its own."

    _covers = staticmethod(lambda instance: isinstance(instance, Estimator) and not instance.design.is_plain)


@dataclass(frozen=True, eq=False)
class TimeDomain(Restricted, metaclass=StandsFor):
    "`Restricted` or `ExactML`, as `likelihood` says, with the members of a recipe."

    likelihood: str = field(default="restricted", kw_only=True)  # type: ignore[misc]

    _covers = staticmethod(lambda instance: isinstance(instance, Restricted))

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("title", "of_contrasts", "memory_limit", "cuts_range"):
            vars(self)[name] = getattr(LIKELIHOODS[self.likelihood], name)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        TimeDomain.__post_init__(self)

    shape = property(lambda self: self.model)
    count = property(lambda self: _whittle(self).count)
    lam = property(lambda self: _whittle(self).lam)

    def spectrum(self, theta: Array) -> Array:
        return _whittle(self).spectrum(theta)

    def ordinates(self, series: Array) -> Array:
        return super().prepare(series)

    def prepare(self, series: Array) -> Array:
        return self.ordinates(series)

    def objective(self, whitened: Any, theta: Array | None = None) -> Array:  # type: ignore[override]
        "The criterion of `whitened` columns; or, with `theta`, an estimator's objective for these data."
        return self.criterion(whitened) if theta is None else super().objective(whitened, theta)


_VIEWS: WeakKeyDictionary[Estimator, TimeDomain] = WeakKeyDictionary()


def as_released(value: Any) -> Any:
    "A field's value under its old name, where an estimator in the time domain is a `TimeDomain`."
    if type(value) not in (Restricted, ExactML):
        return value
    if value not in _VIEWS:
        _VIEWS[value] = TimeDomain(**_fields_of(value), likelihood=value.likelihood)
    return _VIEWS[value]


def as_current(value: Any) -> Any:
    "The other way round."
    return LIKELIHOODS[value.likelihood](**_fields_of(value)) if type(value) is TimeDomain else value


def _whittle(recipe: Estimator) -> frequency_domain.Whittle:
    if isinstance(recipe, frequency_domain.Whittle):
        return recipe
    return frequency_domain.Whittle(**_fields_of(recipe))


def recipe(model: Model, n: int, taper: Any, detrend: str, sigma2: float | None, centre: bool) -> Estimator:
    return plain_whittle(model, n, taper, detrend, sigma2, centre)


def design_of(whittle: Estimator) -> Design:
    design = whittle.design  # a plain one would give way to the `detrend` of any recipe that it is put in
    return replace(design, is_plain=False) if design.is_plain else design


def starting_points(model: Model) -> Array:
    return model.starts.copy()


def objective(whittle: Estimator, ordinates: Array, theta: Array) -> Array:
    return _whittle(whittle).value(ordinates, theta)


def standardised(whittle: Estimator, ordinates: Array, theta: Array) -> Array:
    return _whittle(whittle).standardised(ordinates, theta)


def scores(whittle: Estimator, ordinates: Array, theta: Array) -> Array:
    return _whittle(whittle).scores(ordinates, theta)


def score_jacobian(whittle: Estimator, ordinates: Array, theta: Array, weights: Array) -> Array:
    return _whittle(whittle).jacobian(ordinates, theta, weights)


def objective_derivatives(whittle: Estimator, ordinates: Array, theta: Array) -> tuple[Array, Array]:
    return _whittle(whittle).derivatives(ordinates, theta)


def information(whittle: Estimator, theta: Array, lam: Array, weights: Array) -> Array:
    return whittle_information(_whittle(whittle).shape.gradient(theta, lam), weights, whittle.form)


def sandwich(whittle: Estimator, ordinates: Array, theta: Array) -> Array:
    return _whittle(whittle).sandwich(ordinates, theta)


def covariance(whittle: Estimator, ordinates: Array, theta: Array, kind: str = "information") -> Array:
    return _whittle(whittle).covariance(ordinates, theta, kind)
