"""A program of someone who built on the lower-level names of 9fac8cb: a call of each, with its arguments.

`CALLS` maps `module:name`, and any words that tell two calls apart, to the arguments by position. A third
item, if there is one, puts the result to use. The first argument of `Class.method` is the object.
"""

import importlib
from functools import cache
from pathlib import Path
from tempfile import gettempdir

import numpy as np
import pandas as pd
from core_helpers import arfima_spectrum

import fdes_nb as fd

from .cases import AR, GAPS, LINE, MISSING, STEP, TIME, D, N, series

FOLDERS = ("base.", "models.", "estimation.", "engine", "saddlepoint.", "significance.", "inference.")
CALLS, HOMES = {}, {}


def named(key):
    "The released thing that `module:name` stands for."
    module, _, name = key.partition(":")
    return getattr(importlib.import_module(f"fdes_nb.{module}"), name)


class Released:
    "Each name in the table, from the first module that has it there."

    def __getattr__(self, name):
        return named(f"{HOMES[name]}:{name}")


def calls(module, **table):
    "Enter calls of a module's names. In a keyword, `__` stands for the dot, and `_0` starts a label."
    for key, call in table.items():
        name, _, label = key.replace("__", ".").partition("_0")
        HOMES.setdefault(name, module)
        CALLS[f"{module}:{name} {label}".strip()] = call if isinstance(call, tuple) else (call, None)


def rng():
    return np.random.default_rng(0)


def bowl(x, rows):
    return ((x - 0.3) ** 2).sum(1)


def slopes(x, rows):
    return 2 * (x - 0.3), np.tile(2 * np.eye(2), (len(x), 1, 1))


def bell(points):
    return -8 * (points**2).sum(-1)


def drawn(resampler):
    return resampler(rng(), 2)


def entered(manager):
    with manager as value:
        return value


def replaced(manager):
    with manager as draft:
        draft.write_text("whole", encoding="utf-8")
    return SCRATCH.read_text(encoding="utf-8"), SCRATCH.unlink()


def has_data(ax):
    return ax.has_data()


r = Released()
THETA, POINTS = np.array([0.2, 0.1]), np.array([[0.2, 0.1], [-0.1, 0.35]])
LAM, BOX, EVEN = np.array([0.3, 1.0, 2.5]), np.array([[-1.0, -1], [1, 1]]), np.full(35, 1 / 35)
SQUARE, WEIGHTS = np.array([[2.0, 0.5], [0.5, 1]]), rng().dirichlet(np.ones(200))
CLOUD, PSI = rng().standard_normal((200, 2)), rng().standard_normal((2, 35, 2)) + 0.1
SCRATCH = Path(gettempdir()) / f"released-{np.random.default_rng().integers(2**62)}.txt"
GIVEN = {
    "x": lambda: np.array([series(seed=0), series(seed=1)]),
    "w": lambda: r.Whittle(AR, np.ones(N)),
    "one": lambda: r.Whittle(D, r.cosine_bell(N, 0.1), "linear"),
    "known": lambda: r.Whittle(AR, np.ones(N), "mean", named("estimation.whittle:KNOWN_VARIANCE")),
    "design": lambda: r.Design(np.column_stack([np.ones(N), TIME]), ("const", "trend"), ~MISSING),
    "whole": lambda: r.Design(np.column_stack([np.ones(N), TIME]), ("const", "trend"), TIME >= 0),
    "regression": lambda: r.Regression(D, np.ones(N), design=g.whole),
    "debiased": lambda: r.Debiased(D, np.ones(N), design=g.whole),
    "timed": lambda: r.TimeDomain(D, np.ones(N), design=g.design),
    "exact": lambda: r.TimeDomain(fd.ARFIMA(d=(-0.4, 0.49)), np.ones(N), design=g.design, likelihood="exact"),
    "rows": lambda: g.w.ordinates(g.x),
    "row": lambda: g.rows[0],
    "null": lambda: r.null_of(AR, {"d": 0}),
    "chart": lambda: r.chart_of(r.Null(AR)),
    "estimate": lambda: r.estimate(g.w, g.rows),
    "hat": lambda: g.estimate.theta[0],
    "both": lambda: r.Sample(g.w, g.rows, g.estimate.theta, g.null, g.x),
    "s": lambda: r.Sample(g.w, g.rows[:1], g.estimate.theta[:1], g.null, g.x[:1]),
    "s1": lambda: sample(g.one),
    "lr": lambda: r.statistic_of("lr"),
    "wald": lambda: r.statistic_of("wald"),
    "options": lambda: r.Options(19, 5),
    "more": lambda: r.Options(200, 5),
    "chi2": lambda: r.procedure_of(["lr"], "chi2", rng=0),
    "simulated": lambda: r.procedure_of(["lr", "wald"], "simulation", "greater", 19, 0),
    "inversion": lambda: r.inversion_of(g.s1, [0], g.chi2, 0.9),
    "draws": lambda: r.Draws(np.arange(19.0), 1, 2),
    "weighted": lambda: r.WeightedDraws(np.sort(CLOUD[:, 0]), WEIGHTS, 200),
    "student": lambda: r.Student(THETA, np.linalg.cholesky(SQUARE), 5),
    "wide": lambda: r.wide_proposal([(THETA, SQUARE / 20)], BOX),
    "target": lambda: r.empirical_target(g.one, g.s1.ordinates[0]),
    "nuisance": lambda: r.Nuisance(lambda points, rows: bowl(points, rows), g.w, g.null),
    "e": lambda: r.expansion(r.score_function(g.w, g.row, g.hat), g.hat, THETA),
    "experiment": lambda: r.experiment_of(g.one, {"d": 0.1}, {"d": 0}, [("lr", "simulation")], 0, draws=19),
    "fit": lambda: fd.fit(g.x[0], AR),
    "block": lambda: r.Block(0, 1, -1),
    "gapped": lambda: fd.fit(series(**GAPS), D, **LINE),
    "searched": lambda: fd.fit(series(**STEP), D, shift="search"),
}


class Given:
    "What the calls work on, each made when it is first needed."

    def __getattr__(self, name):
        return made(name)


made, g = cache(lambda name: GIVEN[name]()), Given()


def sample(whittle):
    ordinates = whittle.ordinates(g.x[:1])
    theta = r.estimate(whittle, ordinates).theta
    return r.Sample(whittle, ordinates, theta, r.null_of(whittle.model, {"d": 0}), g.x[:1])


def own_method():
    return r.Method("mine", lambda sample, statistics, options: [g.draws] * len(statistics), "lr", 19)


def by(method):
    return lambda: (g.s1, r.procedure_of([None], method, draws=39, rng=0))


def on_data(name, *rest):
    return lambda: (made(name), made(name).ordinates(g.x), *rest)


def of_fit(name):
    return lambda: (made(name).whittle, made(name).ordinates[None], made(name).estimate.theta)


def referred(references):
    return [(each.cdf(1.0), each.quantile(0.8), each.pvalue(1.0), each.facts()) for each in references]


calls(
    "base.arrays",
    check_times=lambda: (pd.RangeIndex(5),),
    as_values=lambda: (list(series()),),
    as_numbers=lambda: ([0.1, 0.2], "q", 0, 1),
    is_pair=lambda: ((1, 2),),
    frozen=lambda: ([1.0, 2.0],),
)
calls(
    "base.errors",
    check_count=lambda: (3, "n", 1, 5),
    check_number=lambda: (0.5, "x", 0, 1),
    check_flag=lambda: (True, "flag"),
    check_choice=lambda: ("a", "letter", ("a", "b")),
    warn=lambda: ("a doubt",),
    InputError=(lambda: ("why",), str),
    InferenceWarning=(lambda: ("why",), str),
)
calls("base.files", replacing=(lambda: (SCRATCH,), replaced))
calls(
    "base.newton",
    positive_inverse=lambda: (SQUARE,),
    newton_step=lambda: (POINTS, *slopes(POINTS, None), *BOX),
    backtrack=lambda: (
        bowl,
        POINTS.copy(),
        bowl(POINTS, None),
        np.arange(2),
        0.3 - POINTS,
        -2 * bowl(POINTS, None),
        *BOX,
    ),
    Minimum=lambda: (POINTS, THETA, THETA > 0),
    Minimum__take=lambda: (g.estimate.best, np.array([1])),
    newton=lambda: (bowl, slopes, POINTS.copy(), tuple(BOX / 4)),
    differences=lambda: (np.exp, POINTS, np.full(2, 1e-3)),
    extrapolated=lambda: (np.exp, POINTS, np.full(2, 1e-2)),
)
calls(
    "base.parallel",
    chunks=(lambda: (10, 1, 4), str),
    generator=(lambda: (3,), lambda rng: rng.random()),
    new_seed=lambda: (3,),
    single_threaded=(tuple, entered),
    progress=(lambda: ([1, 2], 2, "work"), list),
    run=lambda: (abs, [-1, 2], "work", 1),
    spread=lambda: (lambda rows: TIME[rows], 5, 1),
)
calls(
    "base.reports",
    Summary=lambda: ("text",),
    summarise=lambda: (["lead"], [["a", "b"], ["1", "2"]], ["end"]),
    plain=lambda: ({"a": THETA},),
    p_text=lambda: (0.0123, True, 999),
)
calls("base.style", axes=(tuple, has_data), panels=(lambda: (2, 1), len), literal=lambda: ("$5",))
calls(
    "models.stationarity",
    from_partials=lambda: (POINTS,),
    to_partials=lambda: (POINTS,),
    is_stationary=lambda: (4 * POINTS, 0.01),
    partials_jacobian=lambda: (POINTS,),
    coefficient_ranges=lambda: (3,),
)
calls(
    "models.arfima",
    memory_term=lambda: (LAM,),
    Block=lambda: (0, 2, -1),
    lag_terms=lambda: (g.block, THETA, LAM),
    check_range=lambda: ((0, 1), "d", 2),
    check_memory=lambda: (0.2,),
    ARFIMA=lambda: (2, 1, (0, 0.5)),
    check_model=lambda: (AR,),
    named_values=lambda: (AR, {"d": 0.1}, "null"),
    domain_error=(lambda: (AR, "why"), lambda error: isinstance(error, fd.InputError)),
    parameter_vector=lambda: (AR, {"d": 0.1, "ar1": 0.2}),
    ARFIMA__contains=lambda: (AR, 6 * POINTS),
    ARFIMA__linear_terms=lambda: (AR, LAM),
    ARFIMA__short_terms=lambda: (AR, LAM),
)
calls(
    "models.families",
    FEXP=lambda: (2, "polynomial", 0.2),
    FGN=tuple,
    aliased_powers=lambda: (np.array([[2.2], [2.6]]), LAM),
    FEXP__short_terms=lambda: (fd.FEXP(2), LAM),
)
calls("models.custom", CustomModel=lambda: (arfima_spectrum, {"ar1": (-0.9, 0.9), "d": (-0.5, 1)}))
for module, name, model, at in [
    ("arfima", "ARFIMA", lambda: AR, POINTS),
    ("families", "FEXP", lambda: fd.FEXP(1), POINTS),
    ("families", "FGN", fd.FGN, np.array([[0.7]])),
    ("custom", "CustomModel", lambda: fd.CustomModel(arfima_spectrum, AR.ranges), POINTS),
]:
    for member in "log_spectrum", "gradient", "hessian", "memory":
        rest = (at,) if member == "memory" else (at, LAM)
        calls(f"models.{module}", **{f"{name}__{member}": lambda model=model, rest=rest: (model(), *rest)})
calls(
    "models.simulation",
    fractional_autocovariance=lambda: (0.3, 5),
    fgn_autocovariance=lambda: (0.7, 5),
    short_autocovariance=(lambda: (AR, THETA), lambda gamma: gamma[:4]),
    differences_needed=lambda: (AR, 6 * THETA),
    autocovariance=lambda: (AR, THETA, 5),
    autocovariance_0fgn=lambda: (fd.FGN(), np.array([0.7]), 5),
    circulant_eigenvalues=lambda: (AR, THETA, 8),
    causal_root=lambda: (r.circulant_eigenvalues(AR, THETA, 8),),
    Sampler=(lambda: (2, SQUARE, 1), lambda sampler: sampler(POINTS)),
    circulant_sampler=(lambda: (AR, THETA, 8), lambda s: s(rng().standard_normal((1, s.width)))),
    gaussian_sampler=(lambda: (AR, THETA, 8), lambda s: s(rng().standard_normal((1, s.width)))),
    noise_source=(lambda: ("normal",), lambda noise: noise(rng(), (2, 3))),
    simulate=lambda: (AR, {"ar1": 0.2, "d": 0.1}, 8, 2, "normal", 0),
)
calls(
    "estimation.periodogram",
    fourier_frequencies=lambda: (9,),
    detrended=lambda: (g.x, "linear"),
    ordinates_of=lambda: (g.x, np.ones(N), "linear"),
    cosine_bell=lambda: (20, 0.2),
    taper_weights=lambda: ("hann", 9),
    usable=lambda: (g.x, g.rows, "mean"),
    checked_ordinates=lambda: (g.x[0], np.ones(N), "mean"),
    periodogram=lambda: (g.x[0], 0.1, "linear"),
    Periodogram=lambda: (7, LAM, LAM),
    plot_periodogram=(lambda: (g.fit.periodogram,), has_data),
)
calls("estimation.model_free", fracdiff=lambda: (g.x[0], 0.4))
calls(
    "estimation.whittle",
    Form=lambda: ("mine", True, False),
    Whittle=lambda: (AR, np.ones(N), "linear"),
    Whittle_0known=lambda: (AR, r.cosine_bell(N, 0.1), "mean", g.known.form),
    Whittle__ordinates=lambda: (g.one, g.x),
    Whittle__spectrum=lambda: (g.w, POINTS),
    objective=lambda: (g.w, g.rows, POINTS),
    objective_0known=lambda: (g.known, g.rows, POINTS),
    objective_0debiased=on_data("debiased", POINTS[:, 1:]),
    standardised=lambda: (g.w, g.row, THETA),
    scores=lambda: (g.w, g.rows, POINTS),
    scores_0known=lambda: (g.known, g.row, THETA),
    scores_0debiased=on_data("debiased", POINTS[:, 1:]),
    gram=lambda: (EVEN, PSI, PSI),
    score_jacobian=lambda: (g.w, g.row, THETA, EVEN),
    objective_derivatives=lambda: (g.w, g.rows, POINTS),
    information=lambda: (g.w, THETA, g.w.lam, np.ones(35)),
    sandwich=lambda: (g.w, g.row, g.hat),
    covariance=lambda: (g.w, g.row, g.hat),
    covariance_0asymptotic=lambda: (g.w, g.row, g.hat, "asymptotic"),
)
calls(
    "estimation.regressors",
    Design=lambda: (g.design.matrix, ("const", "trend"), ~MISSING, False),
    Design__residuals=lambda: (g.design, g.x),
    Design__with_column=lambda: (g.design, "z", TIME**2.0),
    Regression=lambda: (D, np.ones(N), "mean", {"design": g.whole}),
    design_of=lambda: (g.one,),
    design_of_0fit=lambda: (g.gapped.whittle,),
    Regression__steps=lambda: (g.regression, np.array([30])),
    Regression__residuals=lambda: (g.regression, g.x),
    Regression__ordinates=lambda: (g.regression, g.x),
    Regression__ordinates_0searched=lambda: (
        r.Regression(D, np.ones(N), design=g.whole, search=lambda x: np.full(len(x), 30)),
        g.x,
    ),
)
calls(
    "estimation.debiased",
    Debiased=lambda: (D, np.ones(N), {"design": g.whole}),
    Debiased_0gaps=lambda: (D, np.ones(N), {"design": g.design}),
    Debiased__ordinates=lambda: (g.debiased, g.x),
    Debiased__spectrum=lambda: (g.debiased, POINTS[:, 1:]),
    Debiased__means_of=lambda: (g.debiased, 0.5 ** TIME[None]),
)
calls(
    "estimation.restricted",
    TimeDomain=lambda: (D, np.ones(N), {"design": g.design, "likelihood": "exact"}),
    TimeDomain__ordinates=lambda: (g.timed, g.x),
    TimeDomain__columns=lambda: (g.timed, g.timed.ordinates(g.x)[None]),
    TimeDomain__sums=lambda: (g.timed, g.timed.columns(g.timed.ordinates(g.x)[None])),
)
calls(
    "estimation.hypotheses",
    Null=lambda: (AR, (1,), (0.2,)),
    Null__imposed=lambda: (g.null, POINTS),
    Chart=lambda: (g.chart.null, g.chart.low, g.chart.high, g.chart.folded, g.chart.starts),
    Chart__theta=lambda: (g.chart, POINTS),
    Chart__coordinates=lambda: (g.chart, POINTS),
    Chart__jacobian=lambda: (g.chart, POINTS),
    Chart__on_boundary=lambda: (g.chart, POINTS),
    starting_points=lambda: (AR,),
    chart_of=lambda: (g.null,),
    null_of=lambda: (AR, {"d": 0.1}),
)
calls(
    "estimation.global_fit",
    descend=(lambda: (g.w, g.rows, g.chart), lambda ends: ends.value.min(1)),
    descend_0starts=lambda: (g.w, g.rows, g.chart, POINTS[:, None]),
    dips=lambda: (g.w, g.rows, g.chart),
    dips_among=lambda: (rng().random((2, len(g.chart.starts))), g.chart),
    Estimate=lambda: (g.chart, g.estimate.ends),
    Estimate__rivals=lambda: (r.estimate(g.w, g.rows[:1]),),
    Estimate__distinct=(lambda: (g.estimate, 1), lambda found: found[:, 0]),
    Estimate__rival=(lambda: (g.estimate, 35), lambda found: found[1]),
    ranked=lambda: (g.w, g.chart, r.descend(g.w, g.rows, g.chart)),
)
calls(
    "engine",
    row_cost=lambda: (g.w,),
    kernel_cost=lambda: (g.w,),
    estimate=lambda: (g.w, g.rows),
    estimate_0null=lambda: (g.w, g.rows, g.null, True),
    scores=lambda: (g.w, g.rows, POINTS),
    **{f"estimate_0{name}": on_data(name) for name in ("regression", "debiased", "timed", "exact")},
    **{f"objective_0{name}": on_data(name, POINTS[:, 1:]) for name in ("one", "debiased", "timed", "exact")},
    objective_0gaps=of_fit("gapped"),
    objective_0searched=of_fit("searched"),
    solve_tilt=lambda: (PSI, -0.5),
    log_density=lambda: (g.w, g.row, POINTS),
    exponential_legendre=lambda: (g.w, g.w.spectrum(THETA)[None], POINTS),
    exponential_log_density=lambda: (g.w, THETA, POINTS),
)
calls(
    "saddlepoint.empirical",
    projected=lambda: (PSI, POINTS),
    cgf=lambda: (PSI, POINTS),
    cgf_derivatives=lambda: (PSI, POINTS),
    Tilt=lambda: (POINTS, THETA),
    solve_saddlepoint=lambda: (PSI,),
    log_volume=lambda: (SQUARE[None],),
    log_prefactor=lambda: (g.w, g.row, POINTS, np.array([EVEN, EVEN])),
    log_density=lambda: (g.w, g.row, POINTS),
    lattice=lambda: ([THETA, LAM],),
    normalised=lambda: (LAM,),
    window=lambda: (lambda points: bell(points) > -2, BOX, THETA, THETA, 21),
    grid_masses=lambda: (bell, BOX, THETA, THETA, 5),
)
calls(
    "saddlepoint.empirical_likelihood",
    box_cox=lambda: (LAM, 0.5),
    criterion=lambda: (THETA, -0.5),
    divergence_from=lambda: (-THETA, -0.5),
    solve_tilt=lambda: (PSI, -1.0),
    owen=lambda: (PSI,),
)
calls(
    "saddlepoint.expansions",
    score_function=(lambda: (g.w, g.row, g.hat), lambda psi: psi(POINTS)),
    Expansion=lambda: (0.1, SQUARE, SQUARE, THETA, THETA, THETA, 0.5),
    expansion=lambda: (r.score_function(g.w, g.row, g.hat), g.hat, THETA),
    **{f"{name}_expansion": lambda: (g.e,) for name in ("xi", "upsilon", "owen", "cgf")},
    cgf_from_owen=lambda: (2.0, 0.5, 35),
    log_density_from_owen=lambda: (g.w, g.row, g.hat, g.hat + POINTS / 9),
)
calls(
    "saddlepoint.exponential",
    exponential_cgf=lambda: (np.ones((2, 35)), PSI, POINTS / 4),
    **dict.fromkeys(
        ("expected_terms", "exponential_legendre", "exponential_log_density"),
        lambda: (g.known, g.w.spectrum(THETA), POINTS),
    ),
)
calls(
    "significance.statistics",
    Sample=lambda: (g.w, g.rows, g.estimate.theta, g.null),
    Sample__take=lambda: (g.both, np.array([1])),
    tested_distance=lambda: (g.null, POINTS, SQUARE),
    **dict.fromkeys(("wald", "score", "likelihood_ratio", "saddlepoint"), lambda: (g.both, POINTS)),
    wald_0timed=lambda: (sample(g.timed), np.zeros((1, 1))),
    likelihood_ratio_0timed=lambda: (sample(g.timed), np.zeros((1, 1))),
    CressieRead=(lambda: (-0.5,), lambda formula: formula(g.both, POINTS)),
    Nuisance=lambda: (bowl, g.w, g.null),
    Nuisance__points=lambda: (g.nuisance, THETA[:, None]),
    **{
        f"Nuisance__{name}": lambda: (g.nuisance, THETA[:, None], np.arange(2))
        for name in ("raw", "value", "derivatives")
    },
    least=lambda: (g.nuisance, [POINTS]),
    along_axes=lambda: (g.null, POINTS, 3),
    **dict.fromkeys(("plugged_in", "at_restricted", "minimised", "nested"), lambda: (r.score, g.both)),
    saddlepoint_of=lambda: (g.w, g.null, g.s.restricted, POINTS),
    Statistic=(lambda: ("mine", r.score, r.plugged_in), lambda statistic: statistic(g.both)),
    statistic_of=(lambda: ("et",), lambda statistic: (statistic, statistic(g.both))),
    directed=lambda: (THETA, g.null, -POINTS, True),
)
calls(
    "significance.pvalues",
    Options=lambda: (99, 1, True, "gaussian", "exponential"),
    ChiSquare=(lambda: (2, False), lambda law: referred([law])),
    Draws__doubts=lambda: (g.draws,),
    Draws=(lambda: (np.arange(19.0), 1, 2), lambda law: referred([law])),
    chi_square=(lambda: (g.s, [g.lr], g.options), referred),
    observed=lambda: (g.lr, g.both, True),
    refitted=lambda: (g.w, g.rows, g.null, [g.lr, g.wald], False),
    refitted_0timed=lambda: (g.timed, g.timed.ordinates(g.x), r.null_of(D, {"d": 0}), [g.lr], True),
    tabulated=lambda: (np.array([[0, 1, 2.5], [1, 0, 0.5]]),),
    refit_chunks=lambda: (lambda rng, count: rng.random((count, 1)), N, g.options, False),
    refit_distributions=lambda: (g.w, g.null, r.series_resampler(g.w, THETA), [g.lr], g.options),
)
calls(
    "significance.calibration",
    series_resampler=(lambda: (g.w, THETA), drawn),
    simulation=lambda: (g.s, [g.lr, g.wald], g.options),
    corrected=lambda: tuple(CLOUD[:9].T),
    simulation_0timed=lambda: (sample(g.timed), [g.lr], g.options),
    simulation_0debiased=lambda: (sample(g.debiased), [g.lr], g.options),
    double_simulation=lambda: (g.s, [g.lr], g.options),
)
calls(
    "significance.bootstrap",
    ordinate_resampler=(lambda: (g.w, g.row, THETA, "empirical"), drawn),
    bootstrap=lambda: (g.s, [g.wald], g.options),
)
calls(
    "significance.importance",
    Student=lambda: (THETA, SQUARE, 3),
    Uniform=lambda: (BOX,),
    Student__draw=lambda: (g.student, rng(), 2),
    Student__log_density=lambda: (g.student, POINTS),
    Uniform__draw=lambda: (r.Uniform(BOX), rng(), 2),
    Uniform__log_density=lambda: (r.Uniform(BOX), POINTS),
    weighted_points=lambda: (bell, g.wide, rng(), 4),
    importance_sample=lambda: (bell, g.wide, 20, 1, 1),
    effective_size=lambda: (WEIGHTS,),
    tail_index=lambda: (WEIGHTS,),
    tempered=lambda: (WEIGHTS, 150),
    WeightedDraws=(lambda: (np.sort(CLOUD[:, 0]), WEIGHTS, 200, False), lambda law: referred([law])),
    wide_proposal=lambda: ([(THETA, SQUARE)], BOX),
    fitted_mixture=lambda: (CLOUD, WEIGHTS, rng()),
    adapted_proposal=lambda: (bell, g.wide, 100, 1, 1),
)
calls(
    "significance.fdes",
    Target=lambda: (g.w, bell, [(THETA, SQUARE)]),
    empirical_target=(lambda: (g.w, g.row), lambda target: (target, target.log_g(POINTS))),
    proposal_for=lambda: (g.target, r.Options(200, 5, proposal="gaussian")),
    on_grid=lambda: (g.target, 20),
    Cloud=(lambda: (CLOUD, WEIGHTS, 200, False), lambda cloud: cloud.distribution(CLOUD[:, 0])),
    cloud_of=lambda: (g.target, g.more),
    as_null=lambda: (g.wald, g.s, POINTS),
    fdes=(lambda: (g.s, [g.wald, g.lr], g.more), referred),
    null_covariance=lambda: (g.w, THETA),
    exponential_target=(lambda: (g.w, THETA), lambda target: (target, target.log_g(POINTS))),
    of_estimate=lambda: (g.wald, g.s, POINTS),
    exponential=(lambda: (g.s1, [g.wald], g.more), referred),
)
calls(
    "significance.procedures",
    Method=lambda: ("mine", r.simulation, "lr", 99, True),
    Procedure=(lambda: ((g.lr,), own_method(), "two-sided", g.options), lambda own: r.results_of(g.s, own)),
    Procedure_0built_in=(
        lambda: ((g.lr,), named("significance.procedures:METHODS")["wild"], "two-sided", g.options),
        lambda own: (own.method.distributions(g.s, [g.lr], g.options), own.method.value(g.lr, g.s)),
    ),
    procedure_of=lambda: (["et", None], "fdes", "less", 99, 0, "gaussian", "exponential"),
    **{
        f"procedure_of_0{method}": lambda method=method: ([None], method, {"rng": 0})
        for method in ("simulation", "wild", "double", "exact", "exponential", "bootstrap", "chi2")
    },
    **{
        f"Procedure__{name}": lambda: (g.simulated, g.s)
        for name in ("prepared", "observed", "distributions", "lost_tail")
    },
    Procedure__check_reaches=lambda: (g.simulated, 0.1),
    Procedure__pvalue=lambda: (g.simulated, g.draws, 3.5),
)
calls(
    "significance.inversion",
    squashed=lambda: (LAM,),
    gap=lambda: (g.draws, 0.1, LAM),
    in_domain=lambda: (g.null,),
    Inversion=lambda: (g.s1, g.chi2, 0.1),
    searchable=lambda: (g.null,),
    Inversion__at=lambda: (g.inversion, (0.2,)),
    Inversion__margin=lambda: (g.inversion, (0.2,), True),
    accepted_pieces=lambda: (lambda value, rough: 1 - value**2, np.linspace(-2, 2, 8), 1e-9),
    confidence_set=lambda: (g.inversion, 0.1),
    is_one_batch=lambda: (g.inversion,),
    margins=lambda: (g.inversion, THETA[:, None]),
)
calls(
    "significance.adequacy",
    BERAN=lambda: (r.Sample(g.w, g.rows, g.estimate.theta, r.Null(AR)),),
    beran_statistic=lambda: (g.fit.residuals, N),
    beran_pvalue=lambda: (THETA + 0.2, N),
    plot_residuals=(lambda: (g.fit.goodness_of_fit(),), has_data),
    GoodnessOfFit=lambda: (0.3, 0.5, 0.0, "asymptotic", "It fits.", LAM),
    goodness_of=lambda: (r.Sample(g.w, g.rows[:1], g.hat[None], r.Null(AR)), "simulation", 19, 0),
    largest_peak=lambda: (g.fit.residuals, N),
    apparent_memory=lambda: (np.log(g.fit.spectrum), N),
    information_criteria=lambda: (g.w, g.rows, POINTS),
)
calls("inference.options", recipe=lambda: (AR, N, 0.1, "linear", 2.0, True))
calls(
    "inference.doubts",
    point_text=lambda: (AR, THETA),
    review=lambda: (g.w, g.rows, g.estimate),
    review_0series=lambda: (g.w, g.rows, g.estimate, g.x, pd.RangeIndex(N)),
)
calls(
    "inference.results",
    sentence=lambda: ("a doubt",),
    hypothesis_text=lambda: (g.s, "greater"),
    plot_test=(lambda: (r.results_of(g.s, g.chi2)[0],), has_data),
    limit_applies=lambda: (g.s,),
    TestResult=lambda: (3.0, 0.1, 0.0, "lr", "chi2", "two-sided", "d = 0", (), r.ChiSquare(1), {"d": 0.0}),
    doubts_of=lambda: (g.s, g.chi2, "et", np.inf),
    results_of=lambda: (g.s, g.simulated),
    **{
        f"results_of_0{method}": by(method)
        for method in ("wild", "exact", "fdes", "exponential", "bootstrap")
    },
    verdict=(lambda: (g.s, r.results_of(g.s, g.simulated)[0]), lambda text: {"verdict": text}),
    comparison_of=lambda: (sample(g.timed), "two-sided", 0),
)
calls(
    "inference.intervals",
    inversion_of=lambda: (g.s, [1], g.chi2, 0.9),
    interval_of=lambda: (g.inversion, 0.1),
    plot_interval=(lambda: (r.interval_of(g.inversion, 0.1),), has_data),
    Interval=lambda: ("d", 0.2, 0.1, 0.3, False, False, ((0.1, 0.3),), 0.9, "lr", "chi2"),
)
calls(
    "inference.regions",
    plot_region=(lambda: (g.fit.region(("ar1", "d"), 0.9, "wald", "chi2"),), has_data),
    Region=(
        lambda: (
            ("ar1", "d"),
            tuple(g.hat),
            0.9,
            "lr",
            "chi2",
            THETA,
            r.inversion_of(g.s, [0, 1], g.chi2, 0.9),
        ),
        lambda region: [region.contains(point) for point in (tuple(g.hat), (0.9, 0.9))],
    ),
)
calls(
    "inference.densities",
    density_of=lambda: (g.s1, 0, "bootstrap", 39, 0, "exponential"),
    plot_density=(lambda: (g.fit.density("d", "chi2"),), has_data),
    Density=lambda: ("d", "chi2", 1.0, LAM, LAM, LAM / 2.5),
)
calls(
    "inference.levels",
    Experiment=(
        lambda: (g.w, {"ar1": 0.2, "d": 0.0}, "normal", g.null, (g.chi2,), 0.05, 3),
        lambda experiment: (experiment, experiment.outcomes(4, 1)),
    ),
    experiment_of=lambda: (g.w, {"ar1": 0.2, "d": 0}, {"d": 0}, None, 0, {"alpha": 0.1}),
    experiment_of_0trend=(lambda: (g.timed, {"d": 0.2}, {"trend": 0}, None, 0), lambda e: e.outcomes(4, 1)),
    Experiment__series=lambda: (g.experiment, slice(0, 2)),
    Experiment__chunk=lambda: (g.experiment, slice(0, 4)),
    Experiment__tested=lambda: (g.experiment, g.s1, g.experiment.procedures[0], 0),
    Experiment__outcomes=lambda: (g.experiment, 4, 1),
    rates_of=lambda: (g.experiment.outcomes(4, 1), 0.3),
    plot_levels=(lambda: (r.rates_of(g.experiment.outcomes(4, 1), 0.3),), has_data),
)
calls(
    "inference.fits",
    plot_fit=(lambda: (g.fit,), has_data),
    Fit=(
        lambda: (g.w, g.row, r.estimate(g.w, g.rows[:1]), 1.0, (), "mine"),
        lambda fit: (fit, fit.test({"d": 0}, draws=19, rng=0)),
    ),
    fit=(lambda: (series(**GAPS), D), lambda fit: (fit.whittle, fit.ordinates, fit.estimate)),
)


def call(key, names=None):
    "Make one call: by position, or by keyword if the `names` of its parameters are given."
    given, use = CALLS[key]
    path, _, member = key.split()[0].partition(":")[2].partition(".")
    function, arguments, keywords = named(f"{key.partition(':')[0]}:{path}"), list(given()), {}
    if member:
        function, names = getattr(arguments.pop(0), member), names and names[1:]
    if arguments and isinstance(arguments[-1], dict) and {"design", "rng", "alpha"} & set(arguments[-1]):
        keywords = arguments.pop()
    if names:
        arguments, keywords = [], dict(zip(names[: len(arguments)], arguments, strict=True)) | keywords
    result = function(*arguments, **keywords)
    return result if use is None else use(result)
