"""The maintainer's tool for the gettext catalogues. `python -m tests.translations --help` describes it."""
