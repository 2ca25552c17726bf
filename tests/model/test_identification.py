import numpy as np
import pytest

import simeq_cli
from simeq_cli import SimeqError


def identify(text, sigma=None):
    return simeq_cli.loads(text).identify(sigma)


def statuses(text, sigma=None):
    return [verdict.status for verdict in identify(text, sigma).equations]


def random_pattern(rng):
    """Which coefficients are free in a system whose equation j has yj on the left."""
    count, exogenous = rng.integers(2, 6), rng.integers(1, 6)
    free = rng.random((count, count + exogenous)) < rng.uniform(0.3, 0.7)
    free[range(count), range(count)] = False
    free[:, -1] |= ~free.any(axis=1)
    return free[:, np.r_[np.ones(count, bool), free[:, count:].any(axis=0)]]


def script_of(free):
    names = [f"y{j}" for j in range(len(free))] + [f"x{j}" for j in range(free.shape[1] - len(free))]
    return "\n".join(f"equation y{j} " + " ".join(np.array(names)[row]) for j, row in enumerate(free)) + "\n"


def structure(free, values):
    matrix = np.eye(*free.shape)
    matrix[free] = -values
    return matrix


@pytest.mark.parametrize("seed", range(60))
def test_the_rank_is_that_of_the_textbook_submatrix(seed):
    rng = np.random.default_rng(seed)
    free = random_pattern(rng)
    matrix = structure(free, rng.uniform(0.5, 2, free.sum()))
    for row, verdict in zip(matrix, identify(script_of(free)).equations, strict=True):
        left_out = matrix[:, row == 0]
        rank = np.linalg.matrix_rank(left_out) if left_out.size else 0
        assert (verdict.rank, verdict.required_rank) == (rank, len(free) - 1)
        assert verdict.order_condition == (left_out.shape[1] >= len(free) - 1)
        if verdict.rank_condition:
            assert verdict.overidentifying_restrictions == left_out.shape[1] - (len(free) - 1)


def locally_identified(free, rng, tie, diagonal):
    """From the null space of the numerical Jacobian of (Π, Ω) in the structural parameters."""
    count, size = len(free), free.sum()
    cells = (range(count),) * 2 if diagonal else np.tril_indices(count)

    def observable(parameters):
        matrix, root = structure(free, parameters[:size]), np.zeros((count, count))
        root[cells] = parameters[size:]
        solved = np.linalg.solve(matrix[:, :count], np.hstack([matrix[:, count:], root]))
        shocks = solved[:, -count:]
        tied = [parameters[tie[0]] - 2 * parameters[tie[1]]] if tie else []
        return np.r_[solved[:, :-count].ravel(), (shocks @ shocks.T).ravel(), tied]

    point = rng.uniform(0.2, 0.6, size + len(cells[0])) * rng.choice([-1, 1], size + len(cells[0]))
    if tie:
        point[tie[0]] = 2 * point[tie[1]]
    jacobian = np.array(
        [observable(point + step) - observable(point - step) for step in 1e-6 * np.eye(len(point))]
    ).T
    _, values, directions = np.linalg.svd(jacobian / 2e-6)
    unseen = directions[(values > 1e-7 * values[0]).sum() :, :size]
    owner = np.nonzero(free)[0]
    return [bool(np.abs(unseen[:, owner == j]).max(initial=0) < 1e-4) for j in range(count)]


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize(("is_tied", "diagonal"), [(True, False), (False, True), (True, True)])
def test_ties_and_a_diagonal_sigma_agree_with_the_numerical_jacobian(seed, is_tied, diagonal):
    rng = np.random.default_rng(seed)
    free = random_pattern(rng)
    text, tie = script_of(free), None
    if is_tied:
        tie = rng.choice(free.sum(), 2, replace=False).tolist()
        owner = np.nonzero(free)[0]
        first, second = (f"b[{owner[c] + 1},{c - np.searchsorted(owner, owner[c]) + 1}]" for c in tie)
        text += f"restrict\n{first} = 2*{second}\nend restrict"
    verdicts = identify(text, "diagonal" if diagonal else "full").equations
    assert [verdict.rank_condition for verdict in verdicts] == locally_identified(free, rng, tie, diagonal)
    assert all(verdict.order_condition for verdict in verdicts if verdict.rank_condition)


@pytest.mark.parametrize("seed", range(40))
def test_dropping_a_regressor_that_the_cure_names_identifies_the_equation(seed):
    free = random_pattern(np.random.default_rng(seed))
    lines = script_of(free).splitlines()
    verdicts = identify("\n".join(lines)).equations
    assert all(bool(verdict.cure) == (verdict.status == "under") for verdict in verdicts)
    for number, verdict in enumerate(verdicts):
        cures = [cure for cure in (verdict.cure or "").split("; or ") if cure.startswith("drop ")]
        if cures and verdict.rank == verdict.required_rank - 1:
            name = cures[0].split()[1].rstrip(",")
            shorter = [word for word in lines[number].split() if word != name]
            changed = [*lines[:number], " ".join(shorter), *lines[number + 1 :]]
            assert len(shorter) == 2 or statuses("\n".join(changed))[number] != "under"


def test_the_known_weights_of_an_identity_count():
    """With free weights, u and v would be moved by z1 and z2 separately."""
    text = "equation y const u v\nidentity u = z1 + z2\nidentity v = {}*z1 + 2*z2\nendog y u v"
    assert statuses(text.format(2)) == ["under"]
    assert statuses(text.format(3)) == ["exact"]


def test_a_system_and_its_substituted_form_get_the_same_verdicts():
    whole = "equation C const Y\nequation I const Y G(-1)\nidentity Y = C + I + G\nendog C I Y"
    substituted = "equation C const (C + I + G)\nequation I const (C + I + G) G(-1)\nendog C I"
    assert statuses(whole) == statuses(substituted) == ["over", "exact"]


def test_a_restriction_across_equations_can_identify():
    text = "equation y1 y2 x1 x2 x3\nequation y2 y1 x1 x2\nendog y1 y2\n"
    assert statuses(text) == ["under", "exact"]
    found = identify(text + "restrict\nb[1,x2] = b[2,x2]\nend restrict")
    assert [verdict.status for verdict in found.equations] == ["exact", "exact"]
    assert "identified only by the restrictions across equations" in found.equations[0].reason
    assert found.status == "exact"


def test_a_triangular_system_is_said_to_be_one_in_any_order():
    text = "equation y3 const y1 y2 x\nequation y1 const x\nequation y2 const y1 x"
    assert identify(text).triangular
    assert "--sigma diagonal" in identify(text).equations[0].cure
    assert statuses(text, "diagonal") == ["exact"] * 3
    assert not identify("equation y1 const y2 a\nequation y2 const y1 b").triangular


def test_a_rank_failure_names_the_equation_that_it_cannot_be_told_from():
    verdict = identify(
        "equation y1 const y2 x1\nequation y2 const y1 x1\nequation y3 const y1 x2 x3"
    ).equations[0]
    assert "rank condition fails" in verdict.reason
    assert "a mixture of itself and equation y2" in verdict.reason
    assert "add to equation y2 a predetermined variable" in verdict.cure


def test_an_incomplete_system_names_the_variable_with_no_relation():
    found = identify("equation C const W Y\nidentity Y = C + G + H\nendog C W Y")
    assert not found.complete
    assert "none determines W" in found.flaw.message
    assert found.equations[0].status == "exact"


def test_an_equation_is_judged_by_its_own_instruments():
    text = "equation q const p r ; const r {}\nequation q const p c ; const c r\nendog q p"
    assert statuses(text.format("")) == ["under", "exact"]
    assert statuses(text.format("c")) == ["exact", "exact"]


def test_supply_and_demand_without_endog_is_pointed_out():
    found = identify("equation q const p r\nequation q const p c")
    assert not found.complete
    assert "2 relations for 1 endogenous variable" in found.warnings[0].message


def test_an_unidentified_system_is_refused_before_its_data_are_missed():
    with pytest.raises(SimeqError, match="equation y1 is not identified: the rank condition fails"):
        simeq_cli.loads("equation y1 const y2 x1\nequation y2 const y1 x1\nequation y3 y1 x2").estimate(
            "3sls"
        )


def test_the_table_shows_free_fixed_and_tied_cells():
    text = "equation C const Y (Y - T) W\nidentity Y = C + 2/3*G\nrestrict\nb[C,W] = 1 - b[C,Y]\nend restrict"
    equation, identity = (row["cells"] for row in simeq_cli.to_dict(identify(text))["structure"])
    assert equation == {"C": "1", "const": "-b11", "Y": "-b12-b13", "T": "b13", "W": "-1+b12"}
    assert identity == {"Y": "1", "C": "-1", "G": "-2/3"}


def test_a_missing_data_file_does_not_stop_identify():
    found = identify(
        "open nowhere.csv\nseries r = log(R)\nequation q const p r\nequation q const p\nendog q p"
    )
    assert [verdict.status for verdict in found.equations] == ["under", "exact"]
    assert "nowhere.csv" in found.warnings[0].message


@pytest.mark.parametrize(
    ("text", "sigma", "restrictions"),
    [
        (
            "equation y1 const x y2\nequation y2 const x y1\n"
            "restrict\nb[1,2] - b[2,2] = 0\nb[1,3] + b[2,3] = 0\nend restrict",
            None,
            [1, 1],
        ),
        ("equation y1 const x y2\nequation y2 const x y3\nequation y3 const x y1", "diagonal", [1, 1, 1]),
    ],
)
def test_a_shared_restriction_is_counted_once(text, sigma, restrictions):
    found = identify(text, sigma)
    assert [verdict.restrictions for verdict in found.equations] == restrictions
    assert {found.status, *statuses(text, sigma)} == {"exact"}


def test_an_identified_system_is_exact_when_it_has_as_many_parameters_as_its_reduced_form():
    outcomes = []
    for seed in range(300):
        rng = np.random.default_rng(seed)
        free = rng.random((4, 6)) < 0.7
        free[np.diag_indices(4)], free[0, 4:], free[:, 4] = False, True, True
        found = identify(script_of(free), "diagonal")
        if found.status != "under":
            surplus = 4 * len(found.model.predetermined) + 10 - (free.sum() + 4)
            assert (found.status == "exact") == (surplus == 0)
            assert sum(verdict.overidentifying_restrictions for verdict in found.equations) <= surplus
            outcomes.append(found.status)
    assert set(outcomes) == {"exact", "over"}
