"""A model needs only ranges and a log-spectrum, and a shortcut serves only its own spectrum."""

import pickle
import subprocess
import sys
from dataclasses import dataclass

import cloudpickle
import numpy as np
import pytest
from core_helpers import custom_arfima, only_doubts
from scipy import integrate

import fdes_nb as fd
from fdes_nb.models.arfima import check_model, memory_term
from fdes_nb.models.simulation import autocovariance, fractional_autocovariance

pytestmark = only_doubts
LAM = np.linspace(0.05, 3.1, 9)
FLAT = -np.log(2 * np.pi)


class Plain(fd.Model):
    ranges = {"d": (-0.4, 0.9), "c": (-3, 3)}

    def log_spectrum(self, theta, lam):
        return FLAT + theta[..., 0, None] * memory_term(lam) + theta[..., 1, None] * np.cos(lam)


class Steeper:
    "A mixin that adds 0.1 to the memory, and a term that depends on the first parameter."

    def log_spectrum(self, theta, lam):
        return super().log_spectrum(theta, lam) + 0.1 * memory_term(lam) + theta[..., :1] ** 2 * np.cos(lam)


class SteepARFIMA(Steeper, fd.ARFIMA):
    pass


class SteepFEXP(Steeper, fd.FEXP):
    pass


class SteepFGN(Steeper, fd.FGN):
    pass


class Grandchild(SteepARFIMA):
    pass


class Extended(fd.ARFIMA):
    @property
    def ranges(self):
        return super().ranges | {"c": (-2, 2)}

    def log_spectrum(self, theta, lam):
        return super().log_spectrum(theta, lam) + theta[..., -1:] * np.cos(3 * lam)


class Prefixed(fd.ARFIMA):
    @property
    def ranges(self):
        return {"c": (-2, 2)} | super().ranges

    def log_spectrum(self, theta, lam):
        return super().log_spectrum(theta[..., 1:], lam) + theta[..., :1] * np.cos(3 * lam)


class OtherTerms(fd.FEXP):
    def short_terms(self, lam):
        return [np.cos(5 * lam)]


class Offset(fd.ARFIMA):
    def linear_terms(self, lam):
        offset, terms = super().linear_terms(lam)
        return offset + 0.1 * memory_term(lam) + np.cos(2 * lam), terms


class Hidden(fd.ARFIMA):
    "Has an attribute that the parent's `__eq__` ignores."

    def __init__(self, size):
        super().__init__()
        self.size = size

    def log_spectrum(self, theta, lam):
        return super().log_spectrum(theta, lam) + self.size * np.cos(lam)


@dataclass
class Unhashable(fd.Model):
    weights: np.ndarray
    ranges = {"d": (-0.4, 0.9)}

    def log_spectrum(self, theta, lam):
        return FLAT + theta * memory_term(lam) + self.weights @ np.cos(np.outer([1, 2], lam))


@dataclass(frozen=True, slots=True)
class Slotted(fd.Model):
    size: float
    ranges = {"d": (-0.4, 0.9)}

    def log_spectrum(self, theta, lam):
        return FLAT + theta * memory_term(lam) + self.size * np.cos(lam)


class White(fd.Model):
    ranges = {}

    def log_spectrum(self, theta, lam):
        return np.full((*theta.shape[:-1], len(lam)), FLAT)


CASES = [  # each with a point, and its memory there
    (Plain(), [0.2, 0.5], 0.2),
    (SteepARFIMA(), [0.2], 0.3),
    (SteepFEXP(1), [0.2, 0.4], 0.3),
    (SteepFGN(), [0.7], 0.3),
    (Grandchild(2, 0), [0.5, -0.3, 0.1], 0.2),
    (Extended(0, 1), [0.2, 0.4, 0.5], 0.2),
    (Prefixed(1, 0), [0.5, 0.4, 0.2], 0.2),
    (OtherTerms(1), [0.2, 0.5], 0.2),
    (Offset(), [0.2], 0.3),
    (Hidden(0.7), [0.2], 0.2),
    (Unhashable(np.array([0.5, -0.3])), [0.2], 0.2),
    (Slotted(0.5), [0.2], 0.2),
]
each_case = pytest.mark.parametrize("model, point, d", CASES, ids=[type(case[0]).__name__ for case in CASES])


@each_case
def test_every_member_follows_the_models_own_spectrum(model, point, d):
    theta, moves = np.array(point), 1e-5 * np.eye(len(point))
    for function, derivative in ((model.log_spectrum, model.gradient), (model.gradient, model.hessian)):
        slopes = np.moveaxis(function(theta + moves, LAM) - function(theta - moves, LAM), 0, -1) / 2e-5
        np.testing.assert_allclose(derivative(theta, LAM), slopes, atol=1e-5)
    assert model.memory(theta) == pytest.approx(d)

    def integrand(u, lag):  # in u = λ^(1/5), which smooths the pole
        return 10 * u**4 * np.exp(model.log_spectrum(theta, np.array([u**5]))[0]) * np.cos(lag * u**5)

    gamma = [integrate.quad(integrand, 0, np.pi**0.2, lag)[0] for lag in range(3)]
    np.testing.assert_allclose(model.lags(theta[None], 3).gamma[0], gamma, atol=1e-5 * gamma[0])
    np.testing.assert_allclose(autocovariance(model, theta, 3), gamma, atol=1e-5 * gamma[0])
    if form := model.compiled:
        offset, terms = form.linear_terms(LAM)
        np.testing.assert_allclose(offset + terms @ theta, model.log_spectrum(theta, LAM))
        assert not form.is_arfima
    assert (form is not None) == isinstance(model, OtherTerms | Offset)


@each_case
def test_a_users_model_prints_pickles_and_widens(model, point, d):
    theta = np.array(point)
    assert check_model(model) is model and str(model).startswith(f"{type(model).__name__}(")
    for copy in (pickle.loads(pickle.dumps(model)), pickle.loads(cloudpickle.dumps(model))):
        assert copy == model and hash(copy) == hash(model)
        np.testing.assert_array_equal(copy.gradient(theta, LAM), model.gradient(theta, LAM))
    wider = model.wider(2)
    gain = np.abs(1 - 0.5 * np.exp(-1j * LAM)) ** -2
    found = wider.log_spectrum(np.append(theta, [0.5, 0]), LAM)
    np.testing.assert_allclose(found, model.log_spectrum(theta, LAM) + np.log(gain))
    assert len(set(wider.wider().names)) == len(point) + 3


def test_a_class_that_cannot_be_imported_is_pickled_whole():
    class Local(fd.ARFIMA):
        def log_spectrum(self, theta, lam):
            return 2 * super().log_spectrum(theta, lam)

    program = "import pickle, sys, numpy; print(pickle.load(sys.stdin.buffer).memory(numpy.array([0.2])))"
    done = subprocess.run(
        [sys.executable, "-c", program], input=cloudpickle.dumps(Local()), capture_output=True
    )
    assert done.stdout.strip() == b"0.4", done.stderr
    assert str(Local()) == "Local(p=0, q=0, d=(-0.5, 1.0))"


def test_a_shortcut_of_the_subclass_is_kept_until_its_spectrum_changes_again():
    class Analytic(fd.ARFIMA):
        def log_spectrum(self, theta, lam):
            return 2 * super().log_spectrum(theta, lam)

        def gradient(self, theta, lam):
            return 2 * super().gradient(theta, lam)

    class Changed(Analytic):
        def log_spectrum(self, theta, lam):
            return 3 * super().log_spectrum(theta, lam)

    class OnlyGradient(fd.ARFIMA):
        def gradient(self, theta, lam):
            return super().gradient(theta, lam)

    class Renamed(fd.ARFIMA):
        pass

    theta = np.array([0.1])
    np.testing.assert_array_equal(Analytic().gradient(theta, LAM)[:, 0], 2 * memory_term(LAM))
    np.testing.assert_allclose(Changed().gradient(theta, LAM)[:, 0], 6 * memory_term(LAM))
    assert OnlyGradient().compiled is None and Renamed().compiled.is_fractional_noise


def test_models_that_differ_are_not_equal():
    assert Hidden(1) != Hidden(2) and Hidden(1) == Hidden(1) and Slotted(1) != Slotted(2)
    model = Unhashable(np.zeros(2))
    seen, before = {model}, model.gradient(np.array([0.1]), LAM)
    assert Unhashable(np.zeros(2)) in seen and before.any()
    model.weights[0] = 1
    assert model not in seen and model.bounds[1] == 0.9
    model.ranges = {"d": (0, 0.3)}
    assert model.bounds[1] == 0.3


def test_the_polynomials_of_a_subclass_are_found_by_name():
    assert Extended(0, 2).contains(np.array([[0, 0.6, 0.45, 1.9], [0, -0.6, -0.45, 0]])).tolist() == [1, 0]
    assert Prefixed(2, 0).contains(np.array([[1.9, 0.5, 0.3, 0], [0, 0.5, 0.6, 0]])).tolist() == [1, 0]

    class Positive(fd.ARFIMA):
        @property
        def ranges(self):
            return super().ranges | {"ar1": (0, 0.9)}

    assert Positive(1).blocks == () and Positive(1).compiled is None
    with pytest.raises(fd.InputError, match="cannot be changed"):
        check_model(Positive(2))


def test_a_model_without_parameters():
    model, theta = check_model(White()), np.zeros((1, 0))
    assert model.starts.shape == (1, 0) and model.hessian(theta, LAM).shape == (1, len(LAM), 0, 0)
    np.testing.assert_allclose(model.lags(theta, 3).gamma, [[1, 0, 0]], atol=1e-8)
    assert fd.simulate(model, {}, 2000, rng=0).var() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    "ranges, function, message",
    [
        (None, None, "ranges must map"),
        ([("a", (0, 1))], None, "ranges must map"),
        ({0: (0, 1)}, None, "ranges must map"),
        ({"a": (1, 0)}, None, "high end of a"),
        ({"a": (0, np.inf)}, None, "high end of a"),
        ({"a": 1}, None, "must be a pair"),
        ({"a": (0, 1)}, lambda theta, lam: theta[0] * np.cos(lam), r"theta\[..., i, None\]"),
        ({"a": (0, 1)}, lambda theta, lam: theta[:, :1] * np.cos(lam), r"theta\[..., i, None\]"),
        ({"a": (0, 1)}, lambda theta, lam: theta, "must turn points"),
        ({"a": (0, 1)}, lambda theta, lam: theta * np.exp(1j * lam), "real numbers"),
        ({"a": (0, 1)}, lambda theta, lam: theta / theta.max() * lam, "depend on the others"),
        ({"a": (0, 2)}, lambda theta, lam: np.log(1 + theta * np.cos(lam)), "nan at frequency .* with a = "),
    ],
)
def test_a_faulty_model_is_refused_with_its_fault(ranges, function, message):
    faulty = type("Faulty", (fd.Model,), {"ranges": ranges, "log_spectrum": staticmethod(function)})
    with pytest.raises(fd.InputError, match=message):
        fd.simulate(faulty(), {"a": 0.5}, 10)


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(
    "model",
    [fd.ARFIMA(2, 0, d=0), fd.ARFIMA(0, 1, d=(0, 0.5)), fd.ARFIMA(d=1 / 3), fd.FEXP(2), fd.FGN(), Hidden(1)]
    + [fd.FEXP(1, "polynomial", d=0.5), custom_arfima()],
    ids=str,
)
def test_the_advice_names_a_call_that_builds_the_wider_model(model, count):
    words, _, call = model.advice(count).partition(" (")
    assert words.startswith(("one more", "two more")[count - 1])
    assert eval(call[:-1], {"ARFIMA": fd.ARFIMA, "FEXP": fd.FEXP, "model": model}) == model.wider(count)
    assert len(model.wider(count).names) == len(model.names) + count


def test_the_range_of_d_is_cut_below_a_limit():
    assert fd.ARFIMA(1).below(0.5, 0.125) == fd.ARFIMA(1, d=(-0.5, 0.375))
    assert fd.FEXP(1).below(0.5, 0.125).memory_range == (-0.5, 0.375)
    for model in (fd.ARFIMA(d=(0, 0.3)), fd.ARFIMA(d=0.45), fd.FGN()):
        assert model.below(0.5, 0.125) is model
    assert fd.ARFIMA(d=(0.4, 1)).below(0.5, 0.125) is fd.ARFIMA(d=0.5).below(0.5, 0) is None
    assert Plain().below(-0.45, 0) is None
    cut = Hidden(0.7).below(0.5, 0.125)
    assert (type(cut), cut.size, cut.bounds[1]) == (Hidden, 0.7, 0.375)
    for model in (SteepARFIMA(), Offset(), SteepARFIMA().wider(), Plain(), Plain().wider()):
        assert model.below(0.5, 0.125).memory_range[1] == pytest.approx(0.375, abs=1e-3)


def test_h_is_d_plus_a_half_only_where_that_is_so():
    assert fd.FEXP(1).own_name("H") == ("d", -0.5) and fd.FGN().own_name("d") == ("H", 0.5)
    assert SteepARFIMA().own_name("H") == fd.ARFIMA(d=0).own_name("H") == ("H", 0)
    assert SteepFGN().own_name("d") == ("d", 0)


def seasonal(period, high=0.5):
    "`period` interleaved fractional noises."
    return fd.CustomModel(
        lambda lam, D: np.abs(2 * np.sin(period * lam / 2)) ** (-2 * D), {"D": (-0.4, high)}
    )


@pytest.mark.parametrize("period, n", [(2, 60), (4, 120), (7, 2800), (12, 240)])
@pytest.mark.parametrize("strength", [0.02, 0.35, 0.49])
def test_poles_at_seasonal_frequencies_have_their_whole_area(period, n, strength):
    expected = 2 * np.pi * np.kron(fractional_autocovariance(strength, n // period), np.eye(period)[0])
    found = seasonal(period).lags(np.array([[strength]]), n).gamma[0]
    np.testing.assert_allclose(found, expected, atol=1e-5 * expected[0])


@pytest.mark.parametrize("d", [-0.3, 0.2, 0.9])
def test_a_pole_at_a_frequency_that_is_a_parameter(d):
    def spectrum(lam, centre, d):
        return np.abs(2 * np.cos(lam) - 2 * np.cos(centre)) ** -0.6 * np.exp(d * memory_term(lam))

    def integrand(u, start, length, lag):  # in the fifth root of the distance from a pole
        lam = start + length * u**5
        return 10 * abs(length) * u**4 * spectrum(lam, 1.0, d - (d > 0.5)) * np.cos(lag * lam)

    pieces = [(0, 0.5), (1, -0.5), (1, np.pi - 1)]
    gamma = [
        sum(integrate.fixed_quad(integrand, 0, 1, (*each, h), 20)[0] for each in pieces) for h in range(4)
    ]
    model = fd.CustomModel(spectrum, {"centre": (0.1, 3), "d": (-0.5, 1)})
    np.testing.assert_allclose(autocovariance(model, np.array([1, d]), 4), gamma, atol=1e-4 * gamma[0])


def test_a_pole_away_from_zero_is_simulated_exactly_or_refused():
    def identity(rng, shape):
        return np.eye(*shape)

    responses = fd.simulate(seasonal(4), {"D": 0.35}, 40, size=40, innovations=identity)
    expected = 2 * np.pi * np.kron(fractional_autocovariance(0.35, 10), [1, 0, 0, 0])
    np.testing.assert_allclose((responses.T @ responses)[0], expected, atol=1e-5)
    with pytest.raises(fd.InputError, match="too many to simulate"):
        fd.simulate(seasonal(4), {"D": 0.35}, 5000)
    with pytest.raises(fd.InputError, match="has no variance"):
        fd.simulate(seasonal(4, high=1), {"D": 0.7}, 100)


@pytest.mark.filterwarnings("ignore::fdes_nb.InferenceWarning")
@pytest.mark.parametrize("n, likelihood", [(700, None), (60, "debiased"), (60, "restricted")])
def test_flicker_noise_with_a_trend_and_gaps(n, likelihood):
    x = fd.simulate(fd.ARFIMA(), {"d": 0.5}, n, rng=0) + 0.5 * np.arange(n)
    x[20:25], model, options = np.nan, fd.ARFIMA(d=0.5), {"detrend": "linear", "likelihood": likelihood}
    fit = fd.fit(x, model, **options)
    assert fit.trend().slope == pytest.approx(0.5, abs=0.1) and fit.se.empty and "trend" in str(fit.summary())
    assert fit.forecast(1).mean.item() == pytest.approx(0.5 * n, abs=6)
    assert fd.fit_many([x], model, {"trend": 0}, **options).trend.item() == pytest.approx(fit.trend().slope)
