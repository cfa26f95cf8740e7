site_name: regionpop
site_description: Regional population projection in Python
use_directory_urls: false

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_if_no_docstring: true
            show_signature_annotations: true
            heading_level: 3
            filters: ["!^_"]
            docstring_options:
              returns_multiple_items: false
              returns_named_value: false
              warnings: false  # Some docstrings describe two arguments on one line.

markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc:
      permalink: true

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  not_found: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Install: install.md
  - Tutorials:
      - A town, in the browser: tutorial-town.md
      - 市町村の推計（日本語）: tutorial-town.ja.md
      - A prefecture, by command line: tutorial-prefecture.md
      - Outside Japan: tutorial-abroad.md
      - From counts to variants: tutorial-counts.md
  - How-to:
      - own-data.md
      - importing.md
      - describing.md
      - counts.md
      - totals.md
      - yearly.md
      - what-if.md
      - targets.md
      - vision.md
      - housing.md
      - schools.md
      - households.md
      - uncertainty.md
      - comparing.md
      - outputs.md
      - national.md
      - python.md
      - upgrading.md
  - Reference:
      - app.md
      - commands.md
      - scenario.md
      - tables.md
      - indicators.md
      - warnings.md
      - api.md
      - terms.md
  - Method:
      - method.md
      - auto.md
      - accuracy.md
      - speed.md
      - koike.md
      - australia.md
