"""Seeded data from known systems. A system maps each left-hand variable to its terms' true coefficients."""

import numpy as np

import simeq_cli

OVER = {
    "y1": {"const": 1.0, "y2": 0.5, "x1": 1.0, "x2": -0.5},
    "y2": {"const": -1.0, "y1": -0.4, "y3": 0.3, "x3": 1.0, "x4": 0.7},
    "y3": {"const": 0.5, "y1": 0.5, "x5": 1.0, "x6": 0.8},
}
EXACT = {
    "y1": {"const": 1.0, "y2": 0.5, "x1": 1.0},
    "y2": {"const": -1.0, "y1": -0.4, "x2": 1.0},
}
TRIANGULAR = {
    "y1": {"const": 1.0, "x1": 1.0, "x2": 0.5},
    "y2": {"const": -1.0, "y1": 0.6, "x2": 1.0, "x3": 1.0},
    "y3": {"const": 0.5, "y1": 0.3, "y2": -0.5, "x4": 1.0},
}
UNRELATED = {
    "y1": {"const": 1.0, "x1": 1.0, "x2": 0.5},
    "y2": {"const": -1.0, "x3": 1.0},
    "y3": {"const": 0.5, "x1": 0.3, "x4": 1.0},
}


def exogenous(system):
    return sorted({name for terms in system.values() for name in terms} - set(system))


def truth(system):
    return np.array([value for terms in system.values() for value in terms.values()])


def draw(system, rows=60, seed=0, correlation=0.5, shape=None):
    """Columns of data. `shape(errors, columns)` may change the normal errors before the system is solved."""
    rng, count = np.random.default_rng(seed), len(system)
    data = {name: rng.normal(size=rows) + 0.3 for name in exogenous(system) if name != "const"}
    sigma = np.full((count, count), correlation) + (1 - correlation) * np.eye(count)
    errors = rng.normal(size=(rows, count)) @ np.linalg.cholesky(sigma).T
    right = errors if shape is None else shape(errors, data)
    known = data | {"const": 1.0}
    for column, terms in zip(right.T, system.values(), strict=True):
        column += sum(value * known[name] for name, value in terms.items() if name in known)
    b = np.eye(count) - [[terms.get(name, 0) for name in system] for terms in system.values()]
    return data | dict(zip(system, np.linalg.solve(b, right.T), strict=True))


def script(system, restrictions=(), instruments=None):
    """`instruments` gives some equations their own."""
    own = {name: f" ; {' '.join(names)}" for name, names in (instruments or {}).items()}
    lines = [f"equation {name} {' '.join(terms)}{own.get(name, '')}" for name, terms in system.items()]
    lines.append(f"endog {' '.join(system)}")
    return "\n".join(lines + (["restrict", *restrictions, "end restrict"] if restrictions else [])) + "\n"


def load(system, data, restrictions=(), instruments=None):
    return simeq_cli.loads(script(system, restrictions, instruments), data=data)


def random_system(seed, strength=1.0):
    """Two to four equations, each with exogenous variables of its own, so that all are identified."""
    rng = np.random.default_rng([seed, 1])
    names = [f"y{number}" for number in range(1, rng.integers(3, 6))]
    system = {}
    for name in names:
        others = rng.permutation([other for other in names if other != name])[: rng.integers(1, 3)]
        own = [f"x{name[1]}{letter}" for letter in "abc"[: rng.integers(1, 4)]]
        system[name] = (
            {"const": rng.normal()}
            | {str(other): rng.uniform(-0.45, 0.45) for other in others}
            | {variable: strength * rng.choice([-1, 1]) * rng.uniform(0.5, 1.5) for variable in own}
        )
    return system


def estimates(result):
    return np.array([c.estimate for equation in result.equations for c in equation.coefficients])


def std_errors(result):
    return np.array([c.std_error for equation in result.equations for c in equation.coefficients])


def warned(result, words):
    return any(words in warning.message for warning in result.warnings)
