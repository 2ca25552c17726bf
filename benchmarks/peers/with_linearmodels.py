"""python with_linearmodels.py FILE 2sls|3sls "INSTRUMENTS" "DEPENDENT REGRESSORS"..."""

import sys

import pandas as pd
from linearmodels.system import IV3SLS

path, method, *lists = sys.argv[1:]
instruments, *equations = (names.split() for names in lists)
data = pd.read_csv(path).assign(const=1.0)
system = {
    f"e{number}": {
        "dependent": data[left],
        "exog": data[["const", *(name for name in right if name in instruments)]],
        "endog": data[[name for name in right if name not in instruments]],
        "instruments": data[[name for name in instruments if name not in right]],
    }
    for number, (left, *right) in enumerate(equations)
}
fit = IV3SLS(system).fit(method="gls" if method == "3sls" else "ols", cov_type="unadjusted")
print(fit.summary)
estimates = fit.params
for number, (_, *right) in enumerate(equations):
    for name in ("const", *right):
        print(f"coefficient={estimates[f'e{number}_{name}']:.17g}")
