"""simeq: linear simultaneous-equation models."""

__version__ = "0.1.0"
