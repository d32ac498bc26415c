site_name: USEA
site_description: An optimiser and benchmark harness for expensive black-box problems
docs_dir: build/pages  # which scripts/stage_site.py fills
site_dir: build/site
use_directory_urls: false
theme:
  variant: classic
  font: false  # the site loads nothing from elsewhere
  features: [content.code.copy, navigation.sections, navigation.footer]
  palette: {primary: blue grey, accent: deep orange}
extra_css: [site.css]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc: {permalink: true, toc_depth: 3}
nav:
  - Start: index.md
  - Tutorials:
      - Optimise a simulator: tutorial-simulator.md
      - Publish a comparison: tutorial-comparison.md
  - How to optimise:
      - A Python function: own-problem.md
      - A program: simulators.md
      - A fit: calibration.md
      - Several objectives: trade-offs.md
      - Journals and lab sheets: journals.md
      - Earlier studies and cheap models: known.md
      - After a run: answers.md
  - How to compare:
      - Sweeps: sweeps.md
      - Your algorithm or problem: baselines.md
      - Reports: reports.md
      - Other people's results: exchange.md
      - Clusters: clusters.md
  - Reference:
      - api.md
      - commands.md
      - config-keys.md
      - algorithms.md
      - formats.md
      - words.md
      - CHANGELOG.md
  - Explanation:
      - The paper's method: method.md
      - reproduction.md
      - future-work.md
      - usea-plus.md
      - Constraints, choices and noise: design-problems.md
      - Fits and fronts: fits-and-fronts.md
      - rivals.md
      - fast-bo.md
      - performance.md
  - For contributors:
      - CONTRIBUTING.md
      - architecture.md
