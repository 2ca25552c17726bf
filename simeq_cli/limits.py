"""Bounds on input, well above real use. docs/language.md and docs/data.md state them."""

SCRIPT_BYTES = 2_000_000
STATEMENTS = 10_000
STATEMENT_CHARACTERS = 200_000
ERRORS = 50  # reported for one script
NESTING = 100
BLOCK_NESTING = 30
LOOP_PASSES = 100_000_000  # of a loop whose passes are counted beforehand
CONDITIONAL_PASSES = 100_000  # of a `while` or `for` loop, unless `set loop_maxiter` says otherwise
CALL_DEPTH = 50
PRINTED_CHARACTERS = 50_000_000
PRINTED_TABLES = 10_000
MADE_ROWS = 10_000_000  # by nulldata and `dataset addobs`
MADE_SERIES = 50_000
LAG = 1000
EQUATIONS = 1000
LIST_LENGTH = 5000
COEFFICIENTS = 10_000
HORIZON = 1000

DATA_LINE_BYTES = 10_000_000
DATA_COLUMNS = 50_000
MOMENT_VARIABLES = 1000
UNPACKED_BYTES = 4_000_000_000
FREELY_UNPACKED_BYTES = 50_000_000  # past this, a file unpacks to at most UNPACKING_RATIO times its size
UNPACKING_RATIO = 200
WORKBOOK_BYTES = 1_000_000_000
SHEET_CELLS = 20_000_000
GDT_BYTES = 500_000_000
PARQUET_ROWS = 200_000_000
