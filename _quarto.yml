# The website's title and page order, for `make site` and for Quarto alike.
project:
  type: website
  output-dir: _site
  render:
    - nbs/index.ipynb  # first, or the site would open on another page
    - nbs/**/*.ipynb

website:
  title: adaptive_cond
  description: Exact conditional inference for response-adaptive trials
  search: true
  page-navigation: true
  sidebar:
    collapse-level: 2
    contents:
      - nbs/index.ipynb
      - section: Tutorial
        contents:
          - nbs/tutorial/01_first_trial.ipynb
          - nbs/tutorial/02_why.ipynb
          - nbs/tutorial/03_designs.ipynb
          - nbs/tutorial/04_law.ipynb
          - nbs/tutorial/05_information.ipynb
          - nbs/tutorial/06_estimation.ipynb
          - nbs/tutorial/07_large_samples.ipynb
          - nbs/tutorial/08_bootstrap.ipynb
          - nbs/tutorial/09_intervals.ipynb
          - nbs/tutorial/10_comparisons.ipynb
          - nbs/tutorial/11_paper.ipynb
          - nbs/tutorial/12_case_studies.ipynb
          - nbs/tutorial/13_modern_designs.ipynb
          - nbs/tutorial/14_thompson.ipynb
          - nbs/tutorial/15_conditioning.ipynb
          - nbs/tutorial/16_stopping.ipynb
          - nbs/tutorial/17_trials_that_stopped.ipynb
          - nbs/tutorial/18_explorers.ipynb
      - section: How-to guides
        contents:
          - nbs/guides/own_trial.ipynb
          - nbs/guides/choose.ipynb
          - nbs/guides/bayesian.ipynb
          - nbs/guides/own_design.ipynb
          - nbs/guides/three_arms.ipynb
      - section: Reference
        contents:
          - nbs/reference/api.ipynb
          - nbs/reference/limits.ipynb
          - nbs/reference/speed.ipynb
          - nbs/reference/notation.ipynb
          - nbs/reference/references.ipynb
          - nbs/reference/cite.ipynb
          - nbs/reference/contributing.ipynb
          - section: Source
            href: nbs/source/index.ipynb
            contents:
              - nbs/source/trial.ipynb
              - nbs/source/datasets.ipynb
              - section: Reading
                href: nbs/source/reading/index.ipynb
                contents:
                  - nbs/source/reading/reader.ipynb
                  - nbs/source/reading/options.ipynb
                  - nbs/source/reading/sheets.ipynb
                  - nbs/source/reading/text_files.ipynb
                  - nbs/source/reading/workbooks.ipynb
                  - nbs/source/reading/statistical_files.ipynb
                  - nbs/source/reading/sources.ipynb
                  - nbs/source/reading/columns.ipynb
                  - nbs/source/reading/records.ipynb
                  - nbs/source/reading/layouts.ipynb
                  - nbs/source/reading/arm_rows.ipynb
                  - nbs/source/reading/responses.ipynb
                  - nbs/source/reading/row_order.ipynb
                  - nbs/source/reading/one_reading.ipynb
              - section: Designs
                href: nbs/source/designs/index.ipynb
                contents:
                  - nbs/source/designs/contract.ipynb
                  - nbs/source/designs/user_rules.ipynb
                  - nbs/source/designs/base.ipynb
                  - nbs/source/designs/conduct.ipynb
                  - nbs/source/designs/timing.ipynb
                  - nbs/source/designs/shares.ipynb
                  - nbs/source/designs/blocks.ipynb
                  - nbs/source/designs/allocation.ipynb
                  - nbs/source/designs/decisions.ipynb
                  - nbs/source/designs/stopping.ipynb
                  - nbs/source/designs/walk.ipynb
                  - nbs/source/designs/simulation.ipynb
                  - nbs/source/designs/replay.ipynb
                  - nbs/source/designs/catalogue.ipynb
                  - nbs/source/designs/complete.ipynb
                  - nbs/source/designs/urns.ipynb
                  - nbs/source/designs/targets.ipynb
                  - nbs/source/designs/coins.ipynb
                  - nbs/source/designs/last_response.ipynb
                  - nbs/source/designs/posterior.ipynb
                  - nbs/source/designs/running_best.ipynb
                  - nbs/source/designs/thompson.ipynb
                  - nbs/source/designs/custom.ipynb
                  - nbs/source/designs/unknown.ipynb
              - section: Engines
                href: nbs/source/engines/index.ipynb
                contents:
                  - nbs/source/engines/exact.ipynb
                  - nbs/source/engines/recursion.ipynb
                  - nbs/source/engines/kernel.ipynb
                  - nbs/source/engines/compiled_loop.ipynb
                  - nbs/source/engines/hidden.ipynb
                  - nbs/source/engines/stages.ipynb
                  - nbs/source/engines/splits.ipynb
                  - nbs/source/engines/convolution.ipynb
                  - nbs/source/engines/stage_costs.ipynb
                  - nbs/source/engines/measure.ipynb
                  - nbs/source/engines/particles.ipynb
                  - nbs/source/engines/subject_steering.ipynb
                  - nbs/source/engines/stage_guides.ipynb
                  - nbs/source/engines/stage_draws.ipynb
                  - nbs/source/engines/stage_steering.ipynb
                  - nbs/source/engines/steering.ipynb
                  - nbs/source/engines/islands.ipynb
                  - nbs/source/engines/pointwise.ipynb
                  - nbs/source/engines/monte_carlo.ipynb
                  - nbs/source/engines/choice.ipynb
              - section: Inference
                href: nbs/source/inference/index.ipynb
                contents:
                  - nbs/source/inference/laws.ipynb
                  - nbs/source/inference/solver.ipynb
                  - nbs/source/inference/boundary.ipynb
                  - nbs/source/inference/exact_intervals.ipynb
                  - nbs/source/inference/unconditional_bootstrap.ipynb
                  - nbs/source/inference/pvalues.ipynb
                  - nbs/source/inference/odds_ratio.ipynb
                  - nbs/source/inference/profile_likelihood.ipynb
                  - nbs/source/inference/z_tests.ipynb
                  - nbs/source/inference/randomization.ipynb
                  - nbs/source/inference/null_values.ipynb
                  - nbs/source/inference/worst_case.ipynb
                  - nbs/source/inference/inversion.ipynb
                  - nbs/source/inference/restricted_bootstrap.ipynb
                  - nbs/source/inference/total.ipynb
                  - nbs/source/inference/anytime.ipynb
              - section: Methods
                href: nbs/source/methods/index.ipynb
                contents:
                  - nbs/source/methods/table.ipynb
                  - nbs/source/methods/results.ipynb
                  - nbs/source/methods/answers.ipynb
                  - nbs/source/methods/precision.ipynb
                  - nbs/source/methods/outcomes.ipynb
                  - nbs/source/methods/sampled_outcomes.ipynb
                  - nbs/source/methods/conditional.ipynb
                  - nbs/source/methods/bootstraps.ipynb
                  - nbs/source/methods/design_free.ipynb
                  - nbs/source/methods/given_total.ipynb
                  - nbs/source/methods/likelihood_ratio.ipynb
                  - nbs/source/methods/rerandomizing.ipynb
                  - nbs/source/methods/z_statistic.ipynb
              - section: Analysis
                href: nbs/source/analysis/index.ipynb
                contents:
                  - nbs/source/analysis/one_trial.ipynb
                  - nbs/source/analysis/fitting.ipynb
                  - nbs/source/analysis/notes.ipynb
                  - nbs/source/analysis/sizes_check.ipynb
                  - nbs/source/analysis/summaries.ipynb
                  - nbs/source/analysis/strata.ipynb
                  - nbs/source/analysis/plan.ipynb
                  - nbs/source/analysis/ending.ipynb
                  - nbs/source/analysis/logged_chances.ipynb
                  - nbs/source/analysis/evidence_lost.ipynb
              - section: Planning
                href: nbs/source/planning/index.ipynb
                contents:
                  - nbs/source/planning/characteristics.ipynb
                  - nbs/source/planning/settings.ipynb
                  - nbs/source/planning/averages.ipynb
                  - nbs/source/planning/studies.ipynb
                  - nbs/source/planning/sample_sizes.ipynb
                  - nbs/source/planning/sweeps.ipynb
                  - nbs/source/planning/paper_tables.ipynb
                  - nbs/source/planning/printed_tables.ipynb
                  - nbs/source/planning/calibration.ipynb
                  - nbs/source/planning/power_limit.ipynb
                  - nbs/source/planning/recommendation.ipynb
                  - nbs/source/planning/tables.ipynb
              - section: Protocols
                href: nbs/source/protocol/index.ipynb
                contents:
                  - nbs/source/protocol/document.ipynb
                  - nbs/source/protocol/design_table.ipynb
                  - nbs/source/protocol/starter.ipynb
              - section: Plots
                href: nbs/source/plots/index.ipynb
                contents:
                  - nbs/source/plots/style.ipynb
                  - nbs/source/plots/estimates.ipynb
                  - nbs/source/plots/design_studies.ipynb
                  - nbs/source/plots/efficiency.ipynb
                  - nbs/source/plots/looks.ipynb
              - section: Explorers
                href: nbs/source/widgets/index.ipynb
                contents:
                  - nbs/source/widgets/controls.ipynb
                  - nbs/source/widgets/tables.ipynb
                  - nbs/source/widgets/information.ipynb
                  - nbs/source/widgets/two_estimates.ipynb
                  - nbs/source/widgets/one_trial.ipynb
                  - nbs/source/widgets/coverage.ipynb
                  - nbs/source/widgets/stopping.ipynb
                  - nbs/source/widgets/unfolding.ipynb
                  - nbs/source/widgets/charts.ipynb
                  - nbs/source/widgets/static.ipynb
                  - nbs/source/widgets/live.ipynb
              - section: The report
                href: nbs/source/report/index.ipynb
                contents:
                  - nbs/source/report/page.ipynb
                  - nbs/source/report/wording.ipynb
                  - nbs/source/report/findings.ipynb
                  - nbs/source/report/sensitivity.ipynb
                  - nbs/source/report/figures.ipynb
                  - nbs/source/report/record.ipynb
              - section: The command line
                href: nbs/source/cli/index.ipynb
                contents:
                  - nbs/source/cli/arguments.ipynb
                  - nbs/source/cli/commands.ipynb
                  - nbs/source/cli/console.ipynb
              - section: Support
                href: nbs/source/support/index.ipynb
                contents:
                  - nbs/source/support/checks.ipynb
                  - nbs/source/support/budget.ipynb
                  - nbs/source/support/progress.ipynb
                  - nbs/source/support/threads.ipynb
                  - nbs/source/support/executors.ipynb
                  - nbs/source/support/cache.ipynb
                  - nbs/source/support/display.ipynb
                  - nbs/source/support/saving.ipynb
                  - nbs/source/support/golden_section.ipynb
                  - nbs/source/support/labels.ipynb
              - nbs/source/aliases.ipynb

format:
  html:
    toc: true
    css: site/static/site.css
    code-overflow: wrap
    html-math-method: mathml
    ipynb-filters:
      - site/prepare.py
