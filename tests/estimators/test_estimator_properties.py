"""What theory says must hold in any sample, on seeded systems."""

import naive
import numpy as np
import pytest
from numpy.testing import assert_allclose
from simulated import EXACT, OVER, TRIANGULAR, draw, estimates, load, random_system, script, std_errors

import simeq_cli
from simeq_cli.inference.statistic import Statistic

METHODS = ["ols", "2sls", "liml", "fuller", "sur", "3sls", "fiml", "gmm"]
each_seed = pytest.mark.parametrize("seed", range(4))


def same(one, other, rtol=1e-8):
    assert_allclose(estimates(one), estimates(other), rtol=rtol)
    assert_allclose(std_errors(one), std_errors(other), rtol=rtol)


def by_name(result):
    return {(e.name, c.name): c for e in result.equations for c in e.coefficients}


def statistics(result):
    found = {}
    for name, tests in [("", result.tests), *((e.name, e.tests) for e in result.equations)]:
        for key, entry in tests.items():
            for regressor, test in ({"": entry} if isinstance(entry, Statistic) else entry).items():
                found[name, key, regressor, test.df] = test.statistic
    return found


@each_seed
@pytest.mark.parametrize("cov", ["classical", "robust"])
def test_exact_identification_makes_the_methods_agree(cov, seed):
    system = load(EXACT, draw(EXACT, seed=seed))
    indirect = system.estimate("ils", df_corr=False, cov=cov)
    for method in ("2sls", "liml", "3sls", "fiml", "gmm", "auto"):
        result = system.estimate(method, df_corr=False, cov=cov)
        same(result, indirect)
        assert_allclose(result.vcov, indirect.vcov, atol=1e-11)


def test_ils_solves_the_reduced_form():
    data = draw(EXACT)
    pi = np.linalg.lstsq(naive.columns(data, ["const", "x1", "x2"]), naive.columns(data, EXACT), rcond=None)[
        0
    ]
    slope = load(EXACT, data).estimate("ils").equation("y1").coefficient("y2")
    assert slope.estimate == pytest.approx(pi[2, 0] / pi[2, 1], rel=1e-12)


@each_seed
@pytest.mark.parametrize(("k", "method"), [(0, "ols"), (1, "2sls")])
def test_the_ends_of_the_k_class(k, method, seed):
    model = random_system(seed)
    system = load(model, draw(model, seed=seed))
    same(system.estimate("kclass", k=k, df_corr=True), system.estimate(method))


@each_seed
def test_sur_on_the_same_regressors_is_ols(seed):
    model = {name: {"const": 1, "x1": 2, "x2": 3} for name in ("y1", "y2", "y3")}
    system = load(model, draw(model, seed=seed))
    same(system.estimate("sur", df_corr=True), system.estimate("ols"))


@each_seed
def test_diagonal_3sls_is_2sls(seed):
    model = random_system(seed)
    system = load(model, draw(model, seed=seed))
    same(system.estimate("3sls", sigma="diagonal", df_corr=True), system.estimate("2sls"))


@each_seed
@pytest.mark.parametrize("df_corr", [False, True])
@pytest.mark.parametrize("cov", ["classical", "robust"])
def test_diagonal_fiml_is_ols_in_a_triangular_system(cov, df_corr, seed):
    system = load(TRIANGULAR, draw(TRIANGULAR, seed=seed, correlation=0))
    options = {"df_corr": df_corr, "cov": cov}
    same(system.estimate("fiml", sigma="diagonal", **options), system.estimate("ols", **options))


@each_seed
def test_fiml_is_iterated_sur_in_a_triangular_system(seed):
    system = load(TRIANGULAR, draw(TRIANGULAR, seed=seed))
    likelihood, iterated = system.estimate("fiml"), system.estimate("sur", iterate=True)
    assert_allclose(estimates(likelihood), estimates(iterated), atol=1e-8)
    assert likelihood.log_likelihood == pytest.approx(iterated.log_likelihood, rel=1e-12)


@each_seed
@pytest.mark.parametrize("method", ["liml", "fiml"])
def test_normalisation_does_not_matter(method, seed):
    data = draw(OVER, seed=seed)
    turned = script(OVER).replace("equation y1 const y2", "equation y2 const y1")
    one, other = load(OVER, data).estimate(method), simeq_cli.loads(turned, data=data).estimate(method)
    const, slope, *rest = estimates(one)[:4]
    assert_allclose(estimates(other)[:4], np.array([const, -1, *rest]) / -slope, rtol=1e-8)
    assert_allclose(estimates(other)[4:], estimates(one)[4:], rtol=1e-8)
    assert other.log_likelihood == pytest.approx(one.log_likelihood)
    assert other.equations[0].kappa == pytest.approx(one.equations[0].kappa)


@pytest.mark.parametrize("cov", ["classical", "robust"])
@pytest.mark.parametrize("method", METHODS)
def test_order_does_not_matter(method, cov):
    data, order = draw(OVER), np.random.default_rng(1).permutation(60)
    backwards = {name: dict(reversed(terms.items())) for name, terms in reversed(OVER.items())}
    one = load(OVER, data).test(method, cov=cov)
    other = load(backwards, {name: column[order] for name, column in data.items()}).test(method, cov=cov)
    for key, coefficient in by_name(one).items():
        assert by_name(other)[key][1:3] == pytest.approx(coefficient[1:3], rel=1e-8)
    assert statistics(other) == pytest.approx(statistics(one), rel=1e-7)


@pytest.mark.parametrize("cov", ["classical", "robust"])
@pytest.mark.parametrize(("variable", "factor"), [("y1", 1e9), ("y2", 1e-9), ("x3", 1e9), ("x1", 1e-9)])
@pytest.mark.parametrize("method", METHODS)
def test_rescaling_only_rescales(method, variable, factor, cov):
    data = draw(OVER)
    one = load(OVER, data).test(method, cov=cov)
    other = load(OVER, data | {variable: data[variable] * factor}).test(method, cov=cov)
    scales = np.array([factor ** ((name == variable) - (term == variable)) for name, term in by_name(one)])
    assert_allclose(estimates(other), estimates(one) * scales, rtol=1e-8)
    assert_allclose(std_errors(other), std_errors(one) * scales, rtol=1e-8)
    assert statistics(other) == pytest.approx(statistics(one), rel=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_a_large_mean_moves_only_the_constants(method):
    data = {name: np.round(column * 2**10) / 2**10 for name, column in draw(OVER).items()}
    one = load(OVER, data).test(method)
    other = load(OVER, data | {"y1": data["y1"] + 1e6, "x3": data["x3"] + 1e6}).test(method)
    for (name, term), coefficient in by_name(one).items():
        assert term == "const" or by_name(other)[name, term][1:3] == pytest.approx(coefficient[1:3], rel=1e-7)
    assert statistics(other) == pytest.approx(statistics(one), rel=1e-5)


@pytest.mark.parametrize("factor", [1, 1e9])
@pytest.mark.parametrize("method", METHODS)
def test_identities_can_be_substituted(method, factor):
    data = {name: column * factor for name, column in draw(OVER, 200).items()}
    full = "equation y1 const total x1\nequation y2 const gap x3 x4\nendog y1 y2 total gap\n"
    full += "identity total = y1 + 0.5*y2 + x2\nidentity gap = total - y2 - x5\n"
    short = "equation y1 const (y1 + 0.5*y2 + x2) x1\nequation y2 const (y1 - 0.5*y2 + x2 - x5) x3 x4"
    short += "\nendog y1 y2"
    one, other = (simeq_cli.loads(text, data=data) for text in (full, short))
    assert [e.status for e in one.identify().equations] == [e.status for e in other.identify().equations]
    one, other = one.test(method), other.test(method)
    same(one, other)
    assert one.log_likelihood == pytest.approx(other.log_likelihood)
    assert list(statistics(one).values()) == pytest.approx(list(statistics(other).values()), rel=1e-7)


def table_of_products(folder, data, centred):
    names = [*["const"] * (not centred), *data]
    x = naive.columns(data, names)
    x = x - centred * x.mean(axis=0)
    rows = [",".join([name, *map(repr, row)]) for name, row in zip(names, (x.T @ x).tolist(), strict=True)]
    (folder / "products.csv").write_text("\n".join([",".join(["", *names]), *rows]))
    return f'open "{folder / "products.csv"}" --moments --nobs={len(x)}{" --centered" * centred}\n'


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("method", METHODS[:-1])
def test_cross_products_give_what_rows_give(method, centred, tmp_path):
    data, text = draw(OVER), script(OVER).replace(" const", "") if centred else script(OVER)
    of_table = simeq_cli.loads(table_of_products(tmp_path, data, centred) + text).test(method)
    of_rows = load(OVER, data).test(method)
    for key, coefficient in by_name(of_table).items():
        assert coefficient[1:] == pytest.approx(by_name(of_rows)[key][1:], rel=1e-7)
    needing_rows = ("heteroskedasticity", "normality")
    expected = {key: value for key, value in statistics(of_rows).items() if key[1] not in needing_rows}
    assert statistics(of_table) == pytest.approx(expected, rel=1e-7)
    for one, other in zip(of_table.equations, of_rows.equations, strict=True):
        assert (one.r_squared, one.adjusted_r_squared) == pytest.approx(
            (other.r_squared, other.adjusted_r_squared)
        )
        assert "holds only cross-products" in one.not_applicable["normality"]


@pytest.mark.parametrize("seed", range(8))
def test_collinearity_is_seen_in_cross_products(seed, tmp_path):
    data = draw(EXACT, seed=seed)
    data["mix"] = 0.3 * data["x1"] - 1.7 * data["x2"]
    system = simeq_cli.loads(table_of_products(tmp_path, data, False) + "equation y1 const x1 x2 mix")
    with pytest.raises(simeq_cli.SimeqError, match="mix is a linear combination of x1 and x2"):
        system.estimate()


def test_cross_products_lose_digits_twice_as_fast(tmp_path):
    data = draw(EXACT)
    data["near"] = data["x1"] + 3e-6 * data["x2"]
    text = "equation y1 const x1 near"
    assert not simeq_cli.loads(text, data=data).estimate().warnings
    (warning,) = simeq_cli.loads(table_of_products(tmp_path, data, False) + text).estimate().warnings
    assert "right to only 5 digits" in warning.message
