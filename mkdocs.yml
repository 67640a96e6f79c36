site_name: Turnpoint
strict: true
use_directory_urls: false  # so that the pages open from a folder, with no server
hooks: [manual/site.py]
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
extra_css: [site.css]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
nav:
  - Start: [index.md, tutorial.md, own-economy.md, questions.md, glossary.md]
  - The numbers: [monitors.md, record.md, early.md, track-record.md, economies.md]
  - Using it: [dashboard.md, commands.md, pictures.md, api.md, webhooks.md, sources.md, input.md]
  - Running it: [operations.md, health.md, runbook.md, backups.md, postgres.md, upgrading.md]
  - The library:
      - library/README.md
      - library/composite.md
      - library/coincident.md
      - library/urga-wang.md
      - library/barigozzi-massacci.md
      - library/liu-chen.md
      - library/cheng-liao-schorfheide.md
  - Reference:
      - reference/commands.md
      - reference/settings.md
      - reference/webhooks.md
      - reference/service.md
      - reference/files.md
      - reference/series.md
      - reference/recipes.md
      - reference/library.md
      - replication.md
  - Working on it: [architecture.md, development.md, performance.md]
