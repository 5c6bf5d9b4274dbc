site_name: Obligor
site_description: Credit-risk estimation on large panels.
# The built site then opens from the disk, with no server.
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - Tutorial: tutorial.md
  - Studies:
      - studies/distance-to-default.md
      - studies/default-hazard.md
      - studies/portfolio.md
      - studies/default-correlation.md
      - studies/merton.md
      - studies/diversification.md
      - studies/statement-var.md
  - How-to guides:
      - how-to/install.md
      - how-to/data.md
      - how-to/vendors.md
      - how-to/suspects.md
      - how-to/databases.md
      - how-to/chains.md
      - how-to/web.md
      - how-to/client.md
      - how-to/your-own-model.md
      - how-to/reports.md
      - how-to/sweeps.md
      - how-to/schedules.md
      - how-to/delivery.md
      - how-to/server.md
      - how-to/clusters.md
      - how-to/operations.md
  - Reference:
      - reference/python.md
      - reference/python-names.md
      - reference/commands.md
      - reference/http-api.md
      - reference/glossary.md
      - upgrading.md
  - Explanation:
      - explanation/validation.md
      - explanation/verdicts.md
      - explanation/intervals.md
      - explanation/performance.md
      - explanation/failures.md
      - explanation/architecture.md
