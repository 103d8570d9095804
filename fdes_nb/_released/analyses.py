"""The released functions of `inference`, on top of checks, questions and experiments."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..analyses import levels, questions
from ..analyses.checks import reviewed
from ..analyses.plans import Plan
from ..analyses.questions import OnParameters, Question
from ..base.arrays import Array
from ..base.notes import Note
from ..base.reports import as_sentences
from ..estimation.estimator import Estimator
from ..estimation.global_fit import Estimate
from ..estimation.hypotheses import Null
from ..results.densities import Density, density_from
from ..results.tests import TestResult
from ..significance.procedures import METHODS, Procedure, procedure_of
from ..significance.statistics import Sample
from ..terms.mean import mean_of
from ..timeline.line import Timeline
from .estimators import as_released
from .methods import BY_SERIES

STUDY_DRAWS = {name: METHODS[name].study_draws for name in (*BY_SERIES, "bootstrap", "fdes", "exponential")}


def _plan(estimator: Estimator, labels: pd.Index | None = None) -> Plan:
    "As much of a plan as the checks need."
    index = pd.RangeIndex(estimator.n) if labels is None else labels
    return Plan(estimator.spectral, mean_of(Timeline(index, index), detrend=estimator.detrend))


def review(
    whittle: Estimator,
    ordinates: Array,
    estimate: Estimate,
    series: Array | None = None,
    labels: pd.Index | None = None,
) -> tuple[Array, list[list[Note]]]:
    sample = Sample(whittle, ordinates, estimate.theta, estimate.chart.null, series, search=estimate)
    return reviewed(sample, _plan(whittle, labels).mean)


def sentence(text: str) -> str:
    return as_sentences([text])[0]


def hypothesis_text(sample: Sample, alternative: str) -> str:
    return questions.hypothesis_text(sample.null, alternative)


def doubts_of(sample: Sample, procedure: Procedure, name: str, value: float) -> list[Note]:
    return procedure.doubts(sample, name, value)


def results_of(sample: Sample, procedure: Procedure) -> list[TestResult]:
    return OnParameters(sample.null, procedure).results(sample)


def density_of(
    sample: Sample, place: int, method: str, draws: int | None, rng: Any, resample: str
) -> Density:
    procedure = procedure_of([], method, draws=draws, rng=rng, resample=resample)
    procedure.method.check(sample.estimator)
    marginal = procedure.method.density(sample, place, procedure.options)
    return density_from(marginal, sample.null.model.names[place], method, float(sample.theta[0, place]))


@dataclass(frozen=True, eq=False)
class Experiment:
    "Series to simulate, how to fit them, and the tests to run on each."

    whittle: Estimator
    params: dict[str, float]
    innovations: Any
    null: Null
    procedures: tuple[Procedure, ...]
    alpha: float
    seed: int
    mean: Array | None = None
    _on_coefficient: tuple[Question, ...] = field(default=(), kw_only=True, repr=False)

    @property
    def _current(self) -> levels.Experiment:
        asked = (*(OnParameters(self.null, each) for each in self.procedures), *self._on_coefficient)
        draws = self.params, self.innovations, asked, self.alpha, self.seed, self.mean
        return levels.Experiment(_plan(self.whittle), self.whittle, *draws)

    @property
    def labels(self) -> list[str]:
        return [label for question in self._current.questions for label in question.labels]

    def series(self, rows: slice) -> Array:
        return self._current.series(rows)

    def chunk(self, rows: slice) -> Array:
        return self._current.chunk(rows)[0]

    def tested(self, sample: Sample, procedure: Procedure, first: int) -> Array:
        return OnParameters(sample.null, procedure).decided(sample, self.alpha, self.seed, first)

    def outcomes(self, runs: int, n_jobs: int | None = None) -> pd.DataFrame:
        return self._current.outcomes(runs, n_jobs)


def experiment_of(
    whittle: Estimator,
    params: Any,
    null: Any,
    tests: Any = None,
    rng: Any = None,
    *,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    innovations: Any = "normal",
    draws: int | None = None,
) -> Experiment:
    options: dict[str, Any] = {"alpha": alpha, "alternative": alternative, "innovations": innovations}
    made = levels.experiment_of(_plan(whittle), whittle, params, null, tests, rng, draws=draws, **options)
    procedures = tuple(each.procedure for each in made.questions if isinstance(each, OnParameters))
    series, others = (
        (as_released(made.estimator), made.params, innovations),
        () if procedures else made.questions,
    )
    return Experiment(
        *series, made.questions[0].null, procedures, made.alpha, made.seed, made.mean, _on_coefficient=others
    )
