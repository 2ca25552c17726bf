"""Bounds on input, well above real use. docs/language.md and docs/data.md state them."""

SCRIPT_BYTES = 2_000_000
NESTING = 100
DEFINITION_DEPTH = 200
LAG = 1000
EQUATIONS = 1000
LIST_LENGTH = 5000
COEFFICIENTS = 10_000
HORIZON = 1000
