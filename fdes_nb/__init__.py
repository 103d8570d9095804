"""Trustworthy tests and intervals for short time series, by saddlepoint methods on Whittle's estimator."""

import importlib
from typing import TYPE_CHECKING, Any

from ._released import forwarding as _forwarding

# Each public name is imported when it is first used, so that the package and `fdes --help` start at once.
_HOMES = {
    "base.backend": ["set_backend"],
    "base.errors": ["InferenceWarning", "InputError"],
    "estimation.model_free": ["fracdiff"],
    "estimation.periodogram": ["Periodogram", "periodogram"],
    "inference.batch": ["fit_many"],
    "inference.fits": ["Fit", "fit"],
    "inference.levels": ["level_study"],
    "inference.opinions": ["memory_estimates", "qu_test"],
    "inference.selection": ["select_order"],
    "models.arfima": ["ARFIMA"],
    "models.custom": ["CustomModel"],
    "models.families": ["FEXP", "FGN"],
    "models.model": ["Model"],
    "models.noises": ["RandomWalk", "Seasonal", "WhiteNoise"],
    "models.simulation": ["simulate"],
    "readers.read": ["read_series"],
    "results.densities": ["Density"],
    "results.forecast": ["Forecast"],
    "results.goodness": ["GoodnessOfFit"],
    "results.intervals": ["Interval"],
    "results.levels": ["LevelTable"],
    "results.opinions": ["MemoryEstimates"],
    "results.regions": ["Region"],
    "results.sensitivity": ["Sensitivity"],
    "results.tests": ["TestResult"],
    "results.trends": ["Trend"],
    "significance.statistics": ["CressieRead"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = sorted([*_HOME_OF, "datasets"])

if TYPE_CHECKING:  # the same, for editors and type checkers
    from . import datasets  # noqa: F401
    from .base.backend import set_backend  # noqa: F401
    from .base.errors import InferenceWarning, InputError  # noqa: F401
    from .estimation.model_free import fracdiff  # noqa: F401
    from .estimation.periodogram import Periodogram, periodogram  # noqa: F401
    from .inference.batch import fit_many  # noqa: F401
    from .inference.fits import Fit, fit  # noqa: F401
    from .inference.levels import level_study  # noqa: F401
    from .inference.opinions import memory_estimates, qu_test  # noqa: F401
    from .inference.selection import select_order  # noqa: F401
    from .models.arfima import ARFIMA  # noqa: F401
    from .models.custom import CustomModel  # noqa: F401
    from .models.families import FEXP, FGN  # noqa: F401
    from .models.model import Model  # noqa: F401
    from .models.noises import RandomWalk, Seasonal, WhiteNoise  # noqa: F401
    from .models.simulation import simulate  # noqa: F401
    from .readers.read import read_series  # noqa: F401
    from .results.densities import Density  # noqa: F401
    from .results.forecast import Forecast  # noqa: F401
    from .results.goodness import GoodnessOfFit  # noqa: F401
    from .results.intervals import Interval  # noqa: F401
    from .results.levels import LevelTable  # noqa: F401
    from .results.opinions import MemoryEstimates  # noqa: F401
    from .results.regions import Region  # noqa: F401
    from .results.sensitivity import Sensitivity  # noqa: F401
    from .results.tests import TestResult  # noqa: F401
    from .results.trends import Trend  # noqa: F401
    from .significance.statistics import CressieRead  # noqa: F401


def _version() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("fdes_nb")
    except PackageNotFoundError:  # a checkout that is not installed
        return "unknown"


def __getattr__(name: str) -> Any:
    if name in _HOME_OF:
        globals()[name] = getattr(importlib.import_module(f".{_HOME_OF[name]}", __name__), name)
        return globals()[name]
    if name == "__version__":
        return _version()
    return _forwarding(__name__)(name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "__version__"})
