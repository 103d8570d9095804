# The site. nbs/_quarto.yml is a link to this file, which is how nbdev finds it; paths start from nbs/.
# A new notebook joins its part of the sidebar, in file order; a study, or a lesson of part 1, needs its own line.
project:
  type: website
  output-dir: _site
  resources: [katex/**, tables.js]

website:
  title: fdes_nb
  description: Tests and intervals for short time series, by saddlepoint methods on Whittle's estimator
  favicon: favicon.svg
  search: true
  page-navigation: true
  sidebar:
    style: docked
    collapse-level: 1
    contents:
      - text: Overview
        href: index.ipynb
      - section: Guide
        contents: guide/*.ipynb
      - method/000_idea.ipynb
      - section: "Part 1. The paper"
        contents:
          - method/101_periodogram.ipynb
          - method/102_whittle.ipynb
          - method/103_empirical.ipynb
          - method/104_empirical_likelihood.ipynb
          - method/105_exponential.ipynb
          - method/106_expansions.ipynb
          - method/107_statistics.ipynb
          - method/108_importance.ipynb
          - method/109_fdes.ipynb
          - studies/01_pdo.ipynb
      - section: "Part 2. Beyond the paper"
        contents:
          - method/201_pvalues.ipynb
          - method/202_bootstrap.ipynb
          - method/203_calibration.ipynb
          - method/204_inversion.ipynb
          - method/205_exact.ipynb
          - method/206_regressors.ipynb
          - method/207_debiased.ipynb
          - method/208_restricted.ipynb
          - method/209_integrated.ipynb
          - method/210_adequacy.ipynb
          - method/211_wild.ipynb
          - method/212_shifts.ipynb
          - method/213_model_free.ipynb
      - section: "Part 3. The machinery"
        contents:
          - method/301_stationarity.ipynb
          - method/302_arfima.ipynb
          - method/303_families.ipynb
          - method/304_custom.ipynb
          - method/305_newton.ipynb
          - method/306_hypotheses.ipynb
          - method/307_global_fit.ipynb
          - method/308_simulation.ipynb
          - method/309_sums.ipynb
          - method/310_mixture.ipynb
      - method/400_notation.ipynb
      - method/401_bibliography.ipynb
      - section: Studies
        contents:
          - studies/02_level.ipynb
          - studies/03_wald.ipynb
          - studies/04_shapiro.ipynb
          - studies/05_saddlepoint_test.ipynb
          - studies/06_quantiles.ipynb
          - studies/07_power.ipynb
          - studies/08_regression.ipynb
          - studies/09_rivals.ipynb
          - studies/10_standard_errors.ipynb
          - studies/11_terms.ipynb
      - section: Library
        contents:
          - section: Helpers
            contents: library/base/*.ipynb
          - section: Timeline
            contents: library/timeline/*.ipynb
          - section: Readers
            contents: library/readers/*.ipynb
          - library/datasets.ipynb
          - section: Kernels
            contents: library/kernels/*.ipynb
          - section: Models
            contents: library/models/*.ipynb
          - section: Terms
            contents: library/terms/*.ipynb
          - section: Solvers
            contents: library/solvers/*.ipynb
          - section: Estimation
            contents: library/estimation/*.ipynb
          - section: Saddlepoint
            contents: library/saddlepoint/*.ipynb
          - section: Significance
            contents: library/significance/*.ipynb
          - section: Results
            contents: library/results/*.ipynb
          - section: Analyses
            contents: library/analyses/*.ipynb
          - section: Inference
            contents: library/inference/*.ipynb
          - section: Command line
            contents: library/cli/*.ipynb
          - section: Running studies
            contents: library/studies/*.ipynb

format:
  html:
    theme: litera
    css: styles.css
    include-after-body:
      text: <script src="/tables.js"></script>
    lang: en-GB
    toc: true
    toc-depth: 2
    grid:
      sidebar-width: 270px
      body-width: 860px
      margin-width: 200px
