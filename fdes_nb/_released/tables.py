"""Where each released name is to be found. Modules are named from the top of the package."""

# Each module of the first release, and the modules of the second that took its names.
FLAT = {
    "adequacy": ["significance.adequacy"],
    "arguments": ["cli.arguments"],
    "arrays": ["base.arrays"],
    "batch": ["inference.batch"],
    "bootstrap": ["significance.bootstrap"],
    "calibration": ["significance.calibration"],
    "cli": ["cli.program", "cli.commands"],
    "comparison": ["inference.results"],
    "confidence": ["inference.intervals", "inference.regions"],
    "custom": ["models.custom"],
    "densities": ["inference.densities"],
    "empirical_likelihood": ["saddlepoint.empirical_likelihood"],
    "errors": ["base.errors"],
    "expansions": ["saddlepoint.expansions"],
    "exponential": ["saddlepoint.exponential"],
    "families": ["models.families"],
    "files": ["base.files"],
    "fitting": ["inference.options", "inference.doubts"],
    "goodness": ["significance.adequacy"],
    "hypotheses": ["estimation.hypotheses"],
    "importance": ["significance.importance"],
    "inference": ["inference.fits"],
    "integration": ["significance.fdes"],
    "inversion": ["significance.inversion"],
    "levels": ["inference.levels"],
    "models": ["models.arfima"],
    "optimise": ["base.newton"],
    "parallel": ["base.parallel"],
    "plots": [
        "estimation.periodogram",
        "significance.adequacy",
        "inference.results",
        "inference.densities",
        "inference.intervals",
        "inference.regions",
        "inference.levels",
        "inference.fits",
    ],
    "polynomials": ["models.stationarity"],
    "procedures": ["significance.procedures"],
    "reference": ["significance.pvalues"],
    "reports": ["base.reports"],
    "results": ["inference.results"],
    "saddlepoint": ["saddlepoint.empirical"],
    "search": ["estimation.global_fit"],
    "selection": ["inference.selection"],
    "simulation": ["models.simulation"],
    "spectrum": ["estimation.periodogram"],
    "statistics": ["significance.statistics"],
    "style": ["base.style"],
    "whittle": ["estimation.whittle"],
}
# The names that such a module had under another spelling, and the start of all of its names if it shares
# its homes with much else.
FLAT_RENAMED = {"inference": {"Estimates": "Fit", "ShownEstimates": "Fit", "TestableEstimates": "Fit"}}
FLAT_PREFIXES = {"plots": "plot_"}

# Each module that has lost names, or is gone; under it, each module that holds some of them.
MOVED: dict[str, dict[str, str]] = {
    "base.arrays": {"timeline.series": "check_times as_values"},
    "base.calendars": {},
    "base.times": {},
    "engine": {
        "_released.engine": "row_cost kernel_cost estimate scores objective solve_tilt exponential_legendre "
        "log_density exponential_log_density"
    },
    "estimation.factors": {},
    "estimation.hypotheses": {"_released.estimators": "starting_points"},
    "estimation.long_series": {},
    "estimation.regressors": {"terms.regressors": "Design", "_released.estimators": "Regression design_of"},
    "estimation.restricted": {"_released.estimators": "TimeDomain"},
    "estimation.whittle": {
        "_released.estimators": "Whittle objective standardised scores score_jacobian objective_derivatives "
        "information sandwich covariance"
    },
    "inference.coefficients": {},
    "inference.densities": {"results.densities": "plot_density Density", "_released.analyses": "density_of"},
    "inference.designs": {},
    "inference.doubts": {"analyses.checks": "point_text", "_released.analyses": "review"},
    "inference.forecast": {"results.forecast": "Forecast"},
    "inference.intervals": {
        "significance.inversion": "inversion_of",
        "results.intervals": "plot_interval Interval interval_of",
    },
    "inference.levels": {
        "results.levels": "plot_levels LevelTable rates_of",
        "_released.analyses": "STUDY_DRAWS Experiment experiment_of",
    },
    "inference.options": {"_released.estimators": "recipe"},
    "inference.panels": {},
    "inference.plans": {},
    "inference.regions": {"results.regions": "plot_region Region"},
    "inference.results": {
        "significance.saddlepoint_methods": "LONG VERY_LONG",
        "results.tests": "plot_test TestResult",
        "analyses.comparison": "limit_applies verdict comparison_of",
        "_released.analyses": "sentence hypothesis_text doubts_of results_of",
    },
    "inference.sensitivity": {"results.sensitivity": "Sensitivity"},
    "inference.trends": {"results.trends": "Trend"},
    "significance.adequacy": {"results.goodness": "plot_residuals GoodnessOfFit goodness_of"},
    "significance.procedures": {"_released.methods": "BY_SERIES Method"},
}
# The same for names that only pickles ask for, which stay out of `__all__`.
PICKLED: dict[str, dict[str, str]] = {
    "inference.coefficients": {"_released.pickles": "Fitted"},
    "inference.designs": {"_released.pickles": "Terms"},
    "inference.plans": {"analyses.plans": "Plan"},
    "significance.exact_test": {"_released.methods": "exact"},
    "significance.procedures": {"_released.methods": "_free_at_estimate _through_estimate"},
}

# The parameters of a function, or the fields of a class, that have been renamed: old to new.
_ESTIMATOR, _EQUATION = {"whittle": "estimator"}, {"whittle": "equation"}
_WITH_DATA = _ESTIMATOR | {"ordinates": "data"}
RENAMED: dict[str, dict[str, dict[str, str]]] = {
    "estimation.debiased": {"_Blurred": {"recipe": "debiased"}},
    "inference.fits": {"Fit": _WITH_DATA},
    "saddlepoint.empirical": {"log_prefactor": _EQUATION, "log_density": _EQUATION},
    "significance.adequacy": {"information_criteria": _WITH_DATA},
    "significance.calibration": {"series_resampler": _ESTIMATOR},
    "significance.fdes": {"Target": _EQUATION, "empirical_target": _ESTIMATOR},
    "significance.pvalues": {"refitted": _WITH_DATA, "refit_distributions": _ESTIMATOR},
    "significance.statistics": {"Sample": _WITH_DATA, "Nuisance": _ESTIMATOR},
}
# The methods that a class has lost, each with the module that holds it as a function.
LOST_METHODS = {"significance.procedures": {"Procedure": {"lost_tail": "_released.methods"}}}
# The dataclasses whose older pickles, and those of their subclasses, pass through `pickles.migrated`.
MIGRATED = {
    "analyses.plans": "Plan",
    "base.reports": "Report",
    "estimation.debiased": "_Blurred",
    "significance.statistics": "Sample Nuisance Statistic",
}
