# The manual. Read it with `.venv/bin/mkdocs serve`. Building and reading it need no network.
site_name: byzenv
site_description: Gymnasium environments for attacking online algorithms
use_directory_urls: false
theme:
  name: material
  font: false
  palette: {primary: teal, accent: red}
  features: [navigation.sections, navigation.footer, content.code.copy]
extra:
  generator: false
extra_css: [style.css]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_root_toc_entry: true
            show_source: false
            show_bases: false
            docstring_section_style: list
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start here: index.md
  - Guides:
      - Train an adversary: trainers.md
      - Attack your own algorithm: own-algorithm.md
      - Test a rule on your own log: real-traffic.md
  - Reference:
      - Environments:
          - What they share: environments.md
          - ByzantineSecretary: environments/ByzantineSecretary.md
          - ByzantineValue: environments/ByzantineValue.md
          - ByzantineMatroid: environments/ByzantineMatroid.md
          - ByzantinePacking: environments/ByzantinePacking.md
          - AugmentedProphet: environments/AugmentedProphet.md
          - AugmentedProphetPacking: environments/AugmentedProphetPacking.md
          - An adversary that rehearses: learning.md
          - Limits on the adversary: limits.md
      - Built-in algorithms: algorithms.md
      - Writing an algorithm: interface.md
      - Your own instances: instances.md
      - Designed instances: designs.md
      - Attacks and scores: attacks.md
      - The plan search: search.md
      - Audits: audits.md
      - Hardening: hardening.md
      - Sweeps: sweeps.md
      - Saved files: files.md
      - Cores and compiling: running.md
      - Python API: api.md
      - Glossary: glossary.md
      - Architecture: architecture.md
  - Findings:
      - How low the algorithms go: findings.md
      - Proved floors: floors.md
      - Records: records.md
      - How strong the attacks are: strength.md
      - Speed: speed.md
