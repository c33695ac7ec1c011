site_name: submodular-flows
site_description: Exact combinatorial optimisation for street networks, warehouses and graph theory
use_directory_urls: false  # so that the built site also works when opened from disk
theme:
  name: material
  font: false
  palette: {primary: blue grey, accent: deep orange}
  features: [navigation.sections, navigation.footer, content.code.copy]
extra_css: [reference/style.css]
markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            show_root_heading: true
            show_root_full_path: false
            show_root_toc_entry: false
            show_source: false
            show_bases: false
            separate_signature: true
            line_length: 100
nav:
  - Start: index.md
  - Gallery: gallery.md
  - Guides:
      - Repair a street network: repair.md
      - Plan one-way streets: streets.md
      - Lay out a warehouse: warehouses.md
      - Orient a graph: orientation.md
      - Cover the dicuts: dicut.md
      - Break cycles: feedback-arc-set.md
      - Find disjoint trees: trees.md
      - Find a tour: tsp.md
      - Intersect two matroids: matroids.md
      - Minimise a submodular function: minimizing.md
      - Pose a submodular flow: submodular-flows.md
      - Choose a bound: oracles.md
      - Draw an answer: pictures.md
  - Input and output:
      - Graphs and costs: inputs.md
      - File formats: formats.md
      - Tables and directions: tables.md
      - GIS and OpenStreetMap: maps.md
      - Output: output.md
  - Explanations:
      - Flow algorithms: algorithms.md
      - The basin method: basins.md
      - Frank's engine: frank.md
      - The general engine: general-engine.md
      - How tours are found: tsp-engines.md
      - Published tour algorithms: tsp-published.md
      - Glossary: glossary.md
  - Speed:
      - How it is measured: benchmarks.md
      - Orientations and covers: performance.md
      - Short trips: travel.md
      - Feedback arc sets: feedback-performance.md
      - Trees and general flows: general-performance.md
      - Tours: tsp-performance.md
  - Reference:
      - Command line: cli.md
      - Public names: api.md
      - reference/orientation.md
      - reference/dicut.md
      - reference/cubic_tsp.md
      - reference/subflow.md
      - reference/oracles.md
      - Architecture: architecture.md
