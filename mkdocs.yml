# `make docs` builds site/. Nothing here may need the network, to build or to view: hence no web
# fonts and no repo_url, which the theme would ask for its stars.
site_name: wetfront
use_directory_urls: false  # so that site/index.html opens without a server
exclude_docs: /theme/*.py

nav:
  - Getting started:
      - Start here: index.md
      - start/reader.md
      - start/researcher.md
      - start/lab.md
  - Worked examples:
      - examples/rise.md
      - examples/specimens.md
      - examples/lab.md
      - examples/profiles.md
      - examples/real-data.md
      - examples/soils.md
      - examples/finite.md
      - examples/sweeps.md
      - examples/predict.md
      - What reproduces in the paper: paper_figures/README.md
  - Reference:
      - reference/command-line.md
      - reference/python.md
      - reference/solvers.md
      - reference/laws.md
      - reference/simulate.md
      - reference/fit.md
      - reference/specimen-fit.md
      - reference/files.md
      - reference/experiments.md
      - reference/changes.md
      - reference/provenance.md
      - reference/cluster.md
      - reference/snakemake.md
      - reference/paper.md
      - reference/errata.md
  - How it works:
      - how/methods.md
      - how/fitting.md
      - how/performance.md
      - how/architecture.md
      - how/extending.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  icon:
    logo: material/water
  palette:
    primary: blue grey
  features: [navigation.tabs, navigation.footer]
extra_css: [theme/extra.css]
extra:
  generator: false

markdown_extensions:
  - tables
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
      # A git host's rule, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

hooks: [docs/theme/hooks.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: google
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: false
            inherited_members: true
            members_order: source
            filters: public
            extensions: [docs/theme/defaults.py]
