"""Any text ends in a result or a SimeqError, from the parser right through estimation."""

import io
import random
import re
from contextlib import suppress

import pytest
from places import EXAMPLES

from simeq_cli import limits
from simeq_cli.api.loading import checked
from simeq_cli.api.system import System
from simeq_cli.errors import SimeqError

GOOD = [
    """series W = Wp + Wg
    genr A = t - 13
    smpl 1921 1941
    K <- system
    equation spend: C const P P(-1) W
    equation I 0 P P_1 K(-1)
    equation Wp 0 X X(-1 to -2) A
    identity P = X - T - Wp
    identity W = Wp + Wg
    identity X = C + I + G
    endog C I Wp P W X
    end system
    restrict K
    b[1,2] - 2*b[I,P] = 0
    end restrict
    estimate K method=3sls --iterate
    fcast 1930 1935 --dynamic""",
    """scalar k = 2
    list L = P G(-1)
    logs L
    lags k ; T
    square P G --cross
    series d = obs >= obsnum(1930) ? mean(P) : -sqrt(abs(I))^2
    smpl P > 12 && ok(d) --restrict
    ols 1 0 L d --robust
    restrict --full
    b[2] + b3 = k
    end restrict
    smpl full
    smpl +1 -4
    rename 3 wages
    tsls C 0 l_P ; 0 T_1 sq_G wages --liml
    fcast --out-of-sample""",
    """setobs 4 1950:1 --time-series
    genr dummy
    genr time
    series g = t % 11
    smpl --no-missing C P
    equation C const (Y - T) diff(P) dq1 ; const G T time dq1 P_1 P
    identity Y = C + 2/3*I + G - 1
    estimate method=gmm --cluster=g""",
    """series unit = t > 12
    series period = t - 12*unit
    setobs unit period --panel-vars
    diff P
    smpl 1 12
    smpl full
    ols C 0 d_P log(G) --robust
    smpl 13 23
    ols C 0 G""",
    """set loop_maxiter 20
    function matrix both (series y, list L, scalar k[1:3:2], matrix *m[null])
    tsls y L ; L(-1) const time --quiet
    return k * $coeff' ~ {$T}
    end function
    list L = const P W*
    matrix m = zeros(2, 5)
    loop i = 1..2
    m[i,] = both(C, L, i)
    if m[i,1] > 0 && i != 1
    printf "%g $i\\n", (m .^ 2)[1,end]
    else
    series e_$i = normal() + cum(I)
    endif
    endloop
    bundle b = _(m)
    string s = "P"
    catch b.m[1:2,1] = {1; 2}
    ols C const @s
    omit P
    print b m""",
    """ols C const P C(-1)
    series u = $uhat
    u = 0.5*u(-1) + 1
    dataset addobs 2
    P[1942] = 20
    fcast 1940 1942 f
    loop foreach v C I
    smpl 3 20
    S <- system
    equation $v const G
    end system
    estimate S method=ols --quiet
    endloop
    smpl G > 3 --restrict --permanent
    delete u
    eval $system.coeff""",
]
ODD = """( ) [ ] ; , " ` # /* */ \\ <- = == += -= - ^ ? : ! 0 1 99 -1 1e308 1e-999 1950:1 1950Q9 const t obs
    time NA pi $pi $x @x to null full é ² ٣ --replace --dummy --cluster=P --cov=hac --lags=99 --k=2
    --sigma=diagonal method=fiml method=ils method=kclass method=auto method=sur
    { } ' ~ | & .* .. ++ $i $uhat $test @s break return elif catch
    open quit loop end \n \n \n"""
TOKEN = r"--[\w-]+|\w+|\s+|."
TOKENS = sorted({*re.findall(TOKEN, " ".join(GOOD)), *ODD.split(" ")})


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def use(raw, data=EXAMPLES / "klein.csv"):
    with suppress(SimeqError):
        script = checked(io.BytesIO(raw), data)
        with suppress(SimeqError):
            plan = script.plan()
            System(plan.systems[0], plan).identify()
        return list(script.run())


def mutated(rng):
    lines = [re.findall(TOKEN, line) for line in rng.choice(GOOD).split("\n")]
    for _ in range(rng.choice([1, 1, 2, 3])):
        line, kind = rng.choice(lines), rng.random()
        at = rng.randrange(len(line) + 1)
        if kind < 0.6:
            line[at : at + rng.randrange(2)] = rng.choice(
                [[], [rng.choice(TOKENS)], [f" {rng.choice(TOKENS)} "]]
            )
        elif kind < 0.75:
            line.clear()
        else:
            lines.insert(rng.randrange(len(lines) + 1), [rng.choice(rng.choice(GOOD).split("\n"))])
    return "\n".join(map("".join, lines))


def soup(rng):
    starts = [line.split()[0] for script in GOOD for line in script.split("\n")]
    lines = (
        [rng.choice(starts), *rng.choices(TOKENS, k=rng.randrange(5))] for _ in range(rng.randrange(1, 6))
    )
    return "\n".join(map(" ".join, lines))


@pytest.mark.parametrize("script", GOOD, ids=range(len(GOOD)))
def test_the_scripts_to_be_mutated_run(script):
    assert use(script.encode())


@pytest.mark.parametrize("make", [mutated, soup])
@pytest.mark.parametrize("seed", range(3))
def test_mutated_scripts_and_token_soup(make, seed):
    rng = random.Random(seed)
    for _ in range(50):
        text = make(rng).encode()
        use(text)
        use(text, None)


def test_random_bytes():
    rng = random.Random(0)
    for _ in range(200):
        use(rng.choice([b"", b"\xff\xfe", b"equation "]) + rng.randbytes(rng.randrange(60)))


@pytest.mark.parametrize(
    ("text", "refusal"),
    [
        ("#" * (limits.SCRIPT_BYTES + 1), "the limit of a script"),
        ("x\n" * (limits.STATEMENTS + 1), "statements, the limit"),
        ("series x = " + "(" * 500_000, "characters, the limit"),
        ("series x = " + "(" * 5000 + "P" + ")" * 5000, "nested more than"),
        ("series x = " + "!" * 5000 + "P", "nested more than"),
        ("series x = " + "P^" * 5000 + "P", "nested more than"),
        ("series x = " + "1" * 100_000 + "x", "unexpected"),
        ("equation C const P\n" * (limits.EQUATIONS + 1), "relations, the limit"),
        ("equation C P(-1 to -1000)\n" * 11, "coefficients, the limit"),
        ("".join(f"series x{n} = unknown{n}\n" for n in range(5000)), f"stops at {limits.ERRORS} errors"),
    ],
    ids=lambda value: value[:24],
)
def test_input_past_a_limit_is_refused(text, refusal):
    with pytest.raises(SimeqError, match=refusal):
        checked(io.BytesIO(text.encode()), EXAMPLES / "klein.csv")


def test_a_long_chain_of_definitions_needs_no_recursion():
    chain = "series x = P\n" + "x = x + 1\n" * 3000 + "ols x const P"
    assert len(use(chain.encode())) == 1
