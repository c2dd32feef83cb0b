site_name: elrpc
strict: true

theme:
  name: material
  custom_dir: manual/theme
  font: false
  icon:
    logo: material/ev-station
  palette:
    primary: blue grey
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra_css: [manual.css]
extra:
  generator: false

plugins:
  - search:
      separator: '[\s\-,:;!=\[\]()"`/]+|\.(?!\d)'
  - offline

hooks:
  - manual/markup.py
  - manual/reference.py
  - manual/links.py
  - manual/file_search.py

markdown_extensions:
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# index.md is the README. The hooks generate it, and the pages under generated/.
nav:
  - Home: index.md
  - The problem: problem.md
  - When to use something else: alternatives.md
  - Tutorials:
      - A variant of your own: tutorial.md
      - A route rule: rules.md
      - A valid inequality: inequalities.md
      - From a spreadsheet to a schedule: schedule.md
  - Guides:
      - Solving: solving.md
      - Variants: variants.md
      - The classics: classics.md
      - Editing a formulation: edits.md
      - Comparing formulations: diff.md
      - Counterexamples: counterexamples.md
      - Typesetting: render.md
      - Studies: studies.md
      - Python: python.md
      - Editors: editors.md
  - Reference:
      - Commands: generated/commands.md
      - Python API: generated/api.md
      - The language: language.md
      - Logic and functions: logic.md
      - Errors and warnings: errors.md
      - Instances: instances.md
      - Units and times: units.md
      - Plans: plans.md
      - Limits on input: limits.md
  - Methods:
      - Formulations: formulations.md
      - The models, typeset:
          - M1: generated/m1.md
          - M2: generated/m2.md
          - M3: generated/m3.md
          - M4: generated/m4.md
          - tight: generated/tight.md
          - routes: generated/routes.md
      - Recharge paths: recharge-paths.md
      - The exact method: exact-method.md
      - The heuristic: heuristic.md
      - Results: results.md
      - Sources: sources.md
      - Architecture: architecture.md
