"""The old place of `sample_range`."""

from simeq_cli.inference.results import sample_range

__all__ = ["sample_range"]
