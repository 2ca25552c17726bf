"""The maintainer's tool for the gettext catalogues. `python -m tools.translations --help` describes it."""
