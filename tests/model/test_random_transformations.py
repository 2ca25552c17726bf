"""Random systems of logs, differences, ratios, squares, lags and leads, in place and as named series."""

from typing import NamedTuple

import numpy as np
import pytest

import simeq_cli
from simeq_cli import SimeqError

ROWS = 60
ENDOGENOUS, EXOGENOUS = ("a", "b", "c"), ("p", "q", "r", "s", "v", "w")


def shifted(values, lag):
    found = np.roll(values, lag)
    found[: max(lag, 0)] = found[ROWS + min(lag, 0) :] = np.nan
    return found


# Each form has its text, its values, and whether it holds its variable's current or future value.
FORMS = {
    "level": ("{}", lambda x, n: x, True),
    "log": ("log({})", lambda x, n: np.log(x), True),
    "diff": ("diff({})", lambda x, n: x - shifted(x, 1), True),
    "ldiff": ("ldiff({})", lambda x, n: np.log(x / shifted(x, 1)), True),
    "ratio": ("({}/n)", lambda x, n: x / n, True),
    "square": ("({}^2)", lambda x, n: x**2, True),
    "lead": ("{}(+1)", lambda x, n: shifted(x, -1), True),
    "lag": ("{}(-2)", lambda x, n: shifted(x, 2), False),
    "lagged log": ("log({}(-1))", lambda x, n: np.log(shifted(x, 1)), False),
}
ON_THE_LEFT = ("level", "log", "diff", "ldiff", "ratio", "square")


class Term(NamedTuple):
    form: str
    variable: str

    @property
    def text(self):
        return FORMS[self.form][0].format(self.variable)

    @property
    def is_endogenous(self):
        return self.variable in ENDOGENOUS and FORMS[self.form][2]

    def values(self, data):
        return FORMS[self.form][1](data[self.variable], data["n"])


def random_system(generator):
    """Each equation has another's variable, its own past, and two exogenous variables of its own."""

    def term(variable, forms=tuple(FORMS)):
        return Term(str(generator.choice(forms)), variable)

    return [
        [
            term(variable, ON_THE_LEFT),
            term(ENDOGENOUS[number - 1]),
            term(variable, ("lag", "lagged log")),
            *map(term, EXOGENOUS[2 * number : 2 * number + 2]),
        ]
        for number, variable in enumerate(ENDOGENOUS)
    ]


def script(equations, named):
    names = {term: term.text for equation in equations for term in equation}
    lines = []
    if named:
        for number, term in enumerate(term for term in list(names) if term.form != "level"):
            names[term] = f"z{number}"
            lines.append(f"series z{number} = {term.text}")
    for left, *regressors in equations:
        lines.append(f"equation {names[left]} const {' '.join(map(names.get, regressors))}")
    return "\n".join(lines)


def naive_2sls(equations, data):
    terms = list(dict.fromkeys(term for equation in equations for term in equation))
    instruments = [np.ones(ROWS), *(term.values(data) for term in terms if not term.is_endogenous)]
    for term in terms:
        if term.form == "diff" and term.is_endogenous and term not in [equation[0] for equation in equations]:
            instruments.append(shifted(data[term.variable], 1))
    rows = ~np.isnan([term.values(data) for term in terms]).any(axis=0)
    z, found = np.array(instruments).T[rows], []
    for left, *regressors in equations:
        x = np.array([np.ones(ROWS), *(term.values(data) for term in regressors)]).T[rows]
        found += list(np.linalg.lstsq(z @ np.linalg.lstsq(z, x)[0], left.values(data)[rows])[0])
    return found


@pytest.mark.parametrize("seed", range(40))
def test_both_spellings_give_the_naive_estimate_and_no_command_breaks(seed):
    generator = np.random.default_rng(seed)
    data = {name: generator.uniform(2, 5, ROWS) for name in (*ENDOGENOUS, *EXOGENOUS, "n")}
    equations, paths = random_system(generator), []
    for named in (False, True):
        system = simeq_cli.loads(script(equations, named), data | {"year": np.arange(1951, 1951 + ROWS)})
        found = system.estimate("2sls").fitted.coefficients
        np.testing.assert_allclose(found, naive_2sls(equations, data), rtol=1e-7)
        commands = [
            system.identify,
            system.reduced_form,
            lambda system=system: system.estimate("fiml"),
            lambda system=system: system.multipliers("ols", horizon=1),
            lambda system=system: system.forecast("ols", first=2000, last=2002, endogenous="a,b,c"),
        ]
        for command in commands:
            try:
                result = command()
            except SimeqError:
                result = None
            else:
                simeq_cli.to_dict(result)
        paths.append(result and result.values)
    if any(path is not None for path in paths):
        np.testing.assert_allclose(*paths, rtol=1e-9)
