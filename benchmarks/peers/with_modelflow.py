"""Solves a model with ModelFlow: with_modelflow.py DATA MODEL VARIABLE prints the variable's last value."""

import sys
from pathlib import Path

import pandas as pd
from modelclass import model

data_file, model_file, variable = sys.argv[1:]
data = pd.read_csv(data_file, index_col=0).rename(columns=str.upper)
data.index = data.index.astype(int)
formulas = (f"FRML <> {line} $" for line in Path(model_file).read_text().upper().splitlines())
solve = model("\n".join(formulas))
path = solve(data, data.index[1], data.index[-1], relconv=1e-10, absconv=0, max_iterations=1000, silent=True)
print(f"coefficient={path[variable.upper()].iloc[-1]:.17g}")
