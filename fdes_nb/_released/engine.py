"""The released `engine`, whose work the estimators and `saddlepoint.fast` do."""

from ..base.arrays import Array
from ..estimation import estimator
from ..estimation.estimator import Estimator
from ..estimation.global_fit import Estimate
from ..estimation.hypotheses import Null
from ..saddlepoint import fast
from ..saddlepoint.empirical import Tilt


def row_cost(whittle: Estimator) -> int:
    return estimator.row_cost(whittle)


def kernel_cost(whittle: Estimator) -> int:
    return estimator.kernel_cost(whittle)


def estimate(whittle: Estimator, ordinates: Array, null: Null | None = None, rough: bool = False) -> Estimate:
    return whittle.estimate(ordinates, null, rough)


def scores(whittle: Estimator, ordinates: Array, theta: Array) -> Array:
    return whittle.equation("this statistic").scores(ordinates, theta)


def objective(whittle: Estimator, ordinates: Array, theta: Array) -> Array:
    return whittle.objective(ordinates, theta)


def solve_tilt(psi: Array, gamma: float = 0.0, target: Array | None = None) -> Tilt:
    return fast.fast_tilt(psi, gamma, target)


def exponential_legendre(whittle: Estimator, expected: Array, theta: Array) -> Array:
    return fast.fast_legendre(whittle.as_whittle("this statistic"), expected, theta)


def log_density(whittle: Estimator, ordinates: Array, points: Array) -> Array:
    return fast.fast_density(whittle.equation("the saddlepoint density"), ordinates, points)


def exponential_log_density(whittle: Estimator, truth: Array, points: Array) -> Array:
    return fast.fast_exponential_density(whittle.as_whittle("the saddlepoint density"), truth, points)
