"""The PDO case against an independent implementation, at the tolerances that its file states."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from core_helpers import STATISTICS, only_doubts, oracle, quiet_fit

import fdes_nb as fd
from fdes_nb.estimation.hypotheses import null_of
from fdes_nb.significance import fdes
from fdes_nb.significance.statistics import statistic_of

pytestmark = [only_doubts, pytest.mark.usefixtures("backend")]
NULL, COMPOSITE = {"ar1": 0, "d": 0.446}, "wald, null d=0.446 with ar1 free"
TAPERS, DOMAINS, SHARES = [0.1, 0.0], [(-0.5, 1), (0, 0.5)], [0.9, 0.95, 0.99]
ENTRIES = ["wald", "score", "et", COMPOSITE]
tapers = pytest.mark.parametrize("taper", TAPERS)
domains = pytest.mark.parametrize("domain", DOMAINS, ids=str)


@pytest.fixture(scope="module")
def expected(shared):
    table = oracle(shared, "pdo")
    return {taper: table[f"taper {taper}"] for taper in TAPERS}


@pytest.fixture(scope="module")
def pdo(shared):
    return fd.datasets.pdo(path=shared / "data" / "pdo" / "ersst.v5.pdo.dat")


@pytest.fixture
def fitted(pdo, backend):
    return cache(lambda taper, d=DOMAINS[0]: quiet_fit(pdo, fd.ARFIMA(1, 0, d), taper, "linear"))


def fdes_test(fit, entry, **options):
    null, statistic = ({"d": NULL["d"]}, "wald") if entry == COMPOSITE else (NULL, entry)
    return fit.test(null, statistic, "fdes", **options)


def test_no_entry_of_the_file_is_left_out(shared, expected):
    assert set(oracle(shared, "pdo")) == {"about", *(f"taper {taper}" for taper in TAPERS)}
    blocks = [f"fdes d in {domain}" for domain in DOMAINS]
    others = ["ordinates_first3", "params", "sigma2", "sandwich_cov", "statistics", "log_density"]
    for entry in expected.values():
        assert set(entry) == {*others, *blocks}
        assert set(entry["statistics"]) == set(STATISTICS)
        assert all(set(entry[block]) == set(ENTRIES) for block in blocks)


@tapers
def test_ordinates(pdo, expected, taper):
    ordinates = fd.periodogram(pdo, taper, "linear").ordinates
    assert ordinates[:3] == pytest.approx(expected[taper]["ordinates_first3"], rel=1e-9)


@tapers
@domains
def test_estimates(fitted, expected, taper, domain):
    fit, entry = fitted(taper, domain), expected[taper]
    assert list(fit.params.index) == ["ar1", "d"]
    assert fit.params.to_numpy() == pytest.approx(entry["params"], abs=1e-5)
    assert fit.sigma2 == pytest.approx(entry["sigma2"], abs=1e-5)
    assert fit.cov("sandwich").to_numpy() == pytest.approx(np.array(entry["sandwich_cov"]), rel=1e-5)
    assert fit.converged and not fit.on_boundary


@tapers
@pytest.mark.parametrize("statistic", STATISTICS)
def test_statistics_and_their_chi_square_pvalues(fitted, expected, taper, statistic):
    result, value = fitted(taper).test(NULL, statistic, "chi2"), expected[taper]["statistics"][statistic]
    assert result.statistic == pytest.approx(value, abs=1e-5)
    assert result.pvalue == pytest.approx(np.exp(-value / 2), rel=1e-5)  # two degrees of freedom


@tapers
def test_the_comparison_table_holds_the_same_statistics(fitted, expected, taper):
    table = fitted(taper).compare(NULL, rng=0)
    values = table["statistic"].map(expected[taper]["statistics"])
    assert table["value"].to_numpy() == pytest.approx(values.to_numpy(), abs=1e-5)
    assert table.loc[table["report"], ["statistic", "method"]].to_numpy().tolist() == [["lr", "simulation"]]


@tapers
def test_log_density(fitted, expected, taper):
    entry = expected[taper]["log_density"]
    assert fitted(taper).log_density(entry["at"]) == pytest.approx(entry["value"], abs=1e-5)


@tapers
@domains
def test_quadrature_of_our_density_gives_the_fdes_blocks(fitted, expected, taper, domain):
    "The file's own 500 × 500 midpoint rule, so that no Monte Carlo error needs allowing for."
    fit, block = fitted(taper, domain), expected[taper][f"fdes d in {domain}"]
    middles = (np.arange(500) + 0.5) / 500
    axes = np.meshgrid(2 * middles - 1, domain[0] + (domain[1] - domain[0]) * middles)
    points = np.column_stack([axis.ravel() for axis in axes])
    weights = np.exp(fit.log_density(points))
    weights /= weights.sum()
    points, weights = points[weights > 1e-11], weights[weights > 1e-11]  # drops under 3e-6 of the mass
    for entry in ENTRIES:
        result = fdes_test(fit, entry, draws=19, rng=0)
        values = fdes.as_null(
            statistic_of(result.statistic_name),
            replace(fit._sample, null=null_of(fit.model, result.null)),
            points,
        )
        pvalue = weights[values >= result.statistic].sum()
        assert pvalue == pytest.approx(block[entry]["pvalue"], abs=3e-3 if entry == COMPOSITE else 5e-4)
        if entry != COMPOSITE:
            order = np.argsort(values)
            quantiles = values[order][np.searchsorted(np.cumsum(weights[order]), SHARES)]
            assert quantiles == pytest.approx(block[entry]["q90_q95_q99"], rel=0.005)


@domains
@pytest.mark.slow
def test_default_fdes_over_20_seeds(fitted, expected, domain, monkeypatch):
    "The four tests of one seed draw the same weighted sample, so it is drawn once and remembered."
    fit, draw, clouds = fitted(0.1, domain), fdes.cloud_of, {}

    def remembered(target, options):
        if options not in clouds:
            clouds[options] = draw(target, options)
        return clouds[options]

    monkeypatch.setattr(fdes, "cloud_of", remembered)
    for entry, wanted in expected[0.1][f"fdes d in {domain}"].items():
        results = [fdes_test(fit, entry, rng=seed) for seed in range(20)]
        pvalues, errors = np.array([(r.pvalue, r.mc_error) for r in results]).T
        error = np.sqrt(np.mean((pvalues - wanted["pvalue"]) ** 2))
        assert error <= (0.008 if entry == COMPOSITE else 0.003), entry
        assert 0.5 <= errors.mean() / pvalues.std(ddof=1) <= 2, entry
        assert not any(r.notes for r in results)
        if entry != COMPOSITE:  # the file's 0.5%, and four standard errors of a mean of 20
            quantiles, points = (
                np.array([r.quantile(SHARES) for r in results]),
                np.array(wanted["q90_q95_q99"]),
            )
            allowed = 0.005 * points + 4 * quantiles.std(0, ddof=1) / np.sqrt(20)
            assert np.all(np.abs(quantiles.mean(0) - points) <= allowed), entry


@domains
@pytest.mark.parametrize("entry", ENTRIES)
def test_default_fdes_without_the_taper(fitted, expected, domain, entry):
    result, wanted = fdes_test(fitted(0.0, domain), entry, rng=0), expected[0.0][f"fdes d in {domain}"][entry]
    allowed = (3e-3 if entry == COMPOSITE else 5e-4) + 4 * result.mc_error
    assert result.pvalue == pytest.approx(wanted["pvalue"], abs=allowed)
