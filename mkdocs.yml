site_name: spatiodemog
site_description: Small-area population forecasting with spatial econometrics
strict: true
use_directory_urls: false
hooks: [docs/hooks.py]
watch: [README.md, paper_replication, spatiodemog]

theme:
  name: material
  font: false
  palette: {primary: white}
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

validation:
  nav: {omitted_files: warn}
  links: {anchors: warn, unrecognized_links: warn}

not_in_nav: |
  /data/
  /paper_replication/*/tables.md

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/examples.py]
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            filters:  # private names, and members that only the package's own modules are meant to use
              - "!^_"
              - "!^(arrays|bounds|cells|columns|facts|frames|grid|grouped|holding|mapped|means|metres|only|subject)$"
              - "!^(as_model|checked_projection|chosen_horizon|chosen_projection|lag_choices|main_horizon|moment_sums)$"
              - "!^(projected|recentred|residuals_by_date|row_standardized|specification|sums_frame|support|tables)$"
              - "!^with_quarters$"
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            line_length: 90
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - Overview: README.md
  - docs/guide.md
  - Your data:
      - docs/input.md
      - docs/files.md
      - docs/boundaries.md
  - Spatial analysis:
      - docs/weights.md
      - docs/explorer.md
      - docs/autocorrelation.md
      - docs/regression.md
  - Forecasts:
      - docs/choosing.md
      - docs/methods.md
      - docs/forecasts.md
      - docs/backtests.md
  - By age:
      - docs/cohorts.md
      - docs/spatial-filter.md
      - docs/components.md
      - docs/multiregional.md
      - docs/life-table.md
  - Results:
      - docs/report.md
      - docs/maps.md
      - docs/command-line.md
  - Evidence:
      - docs/accuracy.md
      - docs/speed.md
      - Chi and Voss: paper_replication/chi_voss/README.md
      - Kim: paper_replication/kim/README.md
      - Lolonis and others: paper_replication/lolonis/README.md
      - Raymer and others: paper_replication/raymer/README.md
  - API reference:
      - docs/api/data.md
      - docs/api/weights.md
      - docs/api/regression.md
      - docs/api/methods.md
      - docs/api/forecasts.md
      - docs/api/maps.md
      - docs/api/datasets.md
      - docs/api/cohorts.md
      - docs/api/multiregional.md
  - Contributing:
      - docs/adding-a-method.md
      - docs/development.md
