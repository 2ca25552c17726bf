"""Each test under weights, fixed effects, own samples, two-way clusters and blocks: right, or refused."""

import naive
import numpy as np
import pytest
from numpy.linalg import det, inv
from pytest import approx

import simeq_cli

ROWS, FIRMS = 240, 40
EQUATIONS = {"y1": "y2 x1", "y2": "y1 x2 x3", "y3": "y1 x4"}
EXOGENOUS = "x1 x2 x3 x4"


def draw():
    generator = np.random.default_rng(5)
    firm, year = np.arange(ROWS) % FIRMS, generator.integers(0, 30, ROWS)
    x1, x2, x3, x4, e1, e2, e3 = generator.normal(size=(7, ROWS)) + generator.normal(size=(7, FIRMS))[:, firm]
    y1 = (x1 + e1 + 0.5 * (x2 + x3 + e2 + 0.5 * e1)) / 1.2
    y2 = x2 + x3 + e2 + 0.5 * e1 - 0.4 * y1
    data = {"x1": x1, "x2": x2, "x3": x3, "x4": x4, "y1": y1, "y2": y2, "y3": y1 + x4 + e3}
    return data | {"firm": firm, "wave": year, "w": generator.uniform(0.5, 3, ROWS)}


DATA = draw()


def system(data, constant="const", names=EQUATIONS):
    lines = [f"equation {name} {constant} {EQUATIONS[name]}" for name in names]
    return simeq_cli.loads("\n".join([*lines, f"instr {constant} {EXOGENOUS}"]), data=data)


def statistics(tests):
    found = {}
    for key, outcome in tests.items():
        each = outcome if isinstance(outcome, dict) else {"": outcome}
        found |= {(key, name): (test.statistic, *test.df) for name, test in each.items()}
    return found


def assert_same(ours, theirs, keys=None):
    ours, theirs = statistics(ours), statistics(theirs)
    chosen = [entry for entry in ours if keys is None or entry[0] in keys]
    assert chosen and (keys is None or {key for key, _ in chosen} == set(keys))
    for entry in chosen:
        assert ours[entry] == approx(theirs[entry], rel=1e-6), entry


def set_ends(equation):
    return np.concatenate([np.ravel(*found.values()) for found in equation.confidence_sets.values()])


@pytest.mark.parametrize("options", [{}, {"cluster": "firm"}], ids=str)
def test_weights_give_the_tests_of_the_scaled_data(options):
    root = np.sqrt(DATA["w"])
    scaled = {name: values * root for name, values in DATA.items()} | {"root": root, "firm": DATA["firm"]}
    weighted, by_hand = system(DATA).test(weights="w", **options), system(scaled, "root").test(**options)
    assert_same(weighted.tests, by_hand.tests)
    assert_same(weighted.equations[0].tests, by_hand.equations[0].tests)
    assert set_ends(weighted.equations[0]) == approx(set_ends(by_hand.equations[0]))
    assert "--weights" in weighted.equations[0].not_applicable["heteroskedasticity"]


def test_the_scale_of_the_weights_changes_no_figure_of_the_dependent_variable():
    one, other = (
        system(DATA | {"w": DATA["w"] * factor}).estimate("ols", weights="w").equations[0]
        for factor in (1, 50)
    )
    assert one.dependent_mean == approx(np.average(DATA["y1"], weights=DATA["w"]))
    for name in ("dependent_sd", "r_squared", "log_likelihood", "aic"):
        assert getattr(one, name) == approx(getattr(other, name))


@pytest.fixture(scope="module")
def with_dummies():
    dummies = {f"d{firm}": 1.0 * (DATA["firm"] == firm) for firm in range(1, FIRMS)}
    return system(DATA | dummies, " ".join(["const", *dummies]))


@pytest.mark.parametrize("cov", ["classical", "robust"])
def test_fixed_effects_give_the_f_tests_and_the_sets_of_dummies(with_dummies, cov):
    absorbed = system(DATA).test(absorb="firm", cov=cov, equations=[1]).equations[0]
    explicit = with_dummies.test(cov=cov, equations=[1]).equations[0]
    keys = ["basmann", "wu_hausman", "first_stage_f", "sanderson_windmeijer", "cragg_donald"]
    assert_same(absorbed.tests, explicit.tests, keys)
    assert set_ends(absorbed) == approx(set_ends(explicit))
    for name in ("r_squared", "adjusted_r_squared", "dependent_mean", "dependent_sd", "std_error"):
        assert getattr(absorbed, name) == approx(getattr(explicit, name))
    assert all("--absorb" in absorbed.not_applicable[key] for key in ("heteroskedasticity", "normality"))


def test_the_chi_square_tests_do_not_count_the_rows_that_fixed_effects_use_up(with_dummies):
    absorbed, explicit = system(DATA).test(absorb="firm"), with_dummies.test()
    share = (ROWS - FIRMS + 1) / ROWS
    for key in ("sargan", "lr_overid", "hausman"):
        ours, theirs = (estimate.equations[0].tests[key].statistic for estimate in (absorbed, explicit))
        assert ours == approx(share * theirs)
    for key in ("breusch_pagan", "breusch_pagan_iv", "hansen_sargan", "lr_overid", "hausman"):
        assert absorbed.tests[key].statistic == approx(share * explicit.tests[key].statistic, rel=1e-5)


def test_a_hypothesis_keeps_the_scripts_numbering_under_fixed_effects():
    estimate = system(DATA).test(absorb="firm", hypotheses=["b[2,2] = 0"], derive=["slope = b[2,2]"])
    coefficient = estimate.equation("y2").coefficient("y1")
    assert estimate.tests["wald"].statistic == approx(coefficient.statistic**2)
    assert estimate.quantity("slope")[1:] == approx(coefficient[1:])
    with pytest.raises(simeq_cli.SimeqError, match="const has no coefficient: the fixed effects swallow it"):
        system(DATA).test(absorb="firm", hypotheses=["b[1,1] = 0"])


def test_own_samples_give_each_equation_the_tests_that_it_has_alone():
    data = DATA | {"y3": np.where(np.arange(ROWS) < 50, np.nan, DATA["y3"])}
    together = system(data).test(own_samples=True, cov="robust")
    for name, nobs in (("y1", ROWS), ("y3", ROWS - 50)):
        alone, own = system(data, names=[name]).test(cov="robust").equations[0], together.equation(name)
        assert (own.nobs, own.r_squared, own.ssr) == approx((nobs, alone.r_squared, alone.ssr))
        assert_same(own.tests, alone.tests)
        assert set_ends(own) == approx(set_ends(alone))
    assert not together.tests
    assert all("--own-samples" in reason for reason in together.not_applicable.values())


def test_the_first_stage_under_two_way_clusters():
    equation = system(DATA).estimate(cluster="firm,wave", first_stage=True).equations[0]
    x = naive.columns(DATA, ["const", *EXOGENOUS.split()])
    slopes = inv(x.T @ x) @ x.T @ DATA["y2"]
    scores, meat = x * (DATA["y2"] - x @ slopes)[:, None], 0
    for sign, codes in ((1, DATA["firm"]), (1, DATA["wave"]), (-1, DATA["firm"] * 100 + DATA["wave"])):
        count = len(set(codes))
        meat += sign * count / (count - 1) * scores.T @ np.equal.outer(codes, codes) @ scores
    vcov = inv(x.T @ x) @ meat @ inv(x.T @ x) * (ROWS - 1) / (ROWS - 5)
    test, (stage,) = equation.tests["first_stage_f"]["y2"], equation.first_stage
    assert (test.statistic, test.df) == (approx(slopes[2:] @ inv(vcov[2:, 2:]) @ slopes[2:] / 3), (3, 29))
    assert [row.estimate for row in stage.coefficients] == approx(slopes)
    assert [row.std_error for row in stage.coefficients] == approx(np.sqrt(np.diag(vcov)))


def residuals_at(coefficients):
    columns, start = [], 0
    for name, terms in EQUATIONS.items():
        x = naive.columns(DATA, ["const", *terms.split()])
        columns.append(DATA[name] - x @ coefficients[start : start + x.shape[1]])
        start += x.shape[1]
    return np.column_stack(columns)


def test_the_lm_test_of_blocks_allows_for_the_error_in_the_coefficients():
    estimate = system(DATA).test(blocks=["y1,y2"], df_corr=False)
    coefficients = estimate.fitted.coefficients
    residuals = residuals_at(coefficients)
    whitener, scale = (
        inv(np.linalg.cholesky(residuals[:, :2].T @ residuals[:, :2])),
        np.linalg.norm(residuals[:, 2]),
    )

    def correlations(at):
        return whitener @ residuals_at(at)[:, :2].T @ residuals_at(at)[:, 2] / scale

    steps = np.eye(len(coefficients))
    jacobian = (
        np.column_stack([correlations(coefficients + h) - correlations(coefficients - h) for h in steps]) / 2
    )
    r, test = correlations(coefficients), estimate.tests["breusch_pagan_blocks"]
    assert test.statistic == approx(r @ inv(np.eye(2) / ROWS + jacobian @ estimate.vcov @ jacobian.T) @ r)
    assert test.df == (2,)
    within = system(DATA).test(equations=["y1", "y2"]).tests["hausman"]
    assert estimate.tests["hausman_blocks"]["y1,y2"].statistic == approx(within.statistic)


def test_the_likelihood_ratio_of_blocks():
    reduced = simeq_cli.loads(
        "\n".join(f"equation {name} const {EXOGENOUS}" for name in EQUATIONS), data=DATA
    )
    test = reduced.estimate("sur", iterate=True, blocks=["y1,y2"]).tests["lr_blocks"]
    y = naive.columns(DATA, list(EQUATIONS))
    y = y - naive.projector(naive.columns(DATA, ["const", *EXOGENOUS.split()])) @ y
    products = y.T @ y  # with the same regressors in every equation, SUR is OLS
    assert test.statistic == approx(ROWS * np.log(det(products[:2, :2]) * products[2, 2] / det(products)))
    assert test.df == (2,)
