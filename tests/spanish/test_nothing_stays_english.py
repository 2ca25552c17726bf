"""With every template blotted out, what a command prints must hold no word of simeq's own."""

import re
import shlex
from gettext import NullTranslations
from string import Formatter

import pytest
from places import EXAMPLES

from simeq_cli import languages
from simeq_cli.commands.listing import COMMANDS
from simeq_cli.options import FORMATS, METHOD_TITLES
from simeq_cli.report import plotting

# The same in Spanish: symbols, and names.
INTERNATIONAL = {"const", "inf", "det", "rho", "utf", "setobs", "bartlett", "simeq"}


class Blotting(NullTranslations):
    def gettext(self, template):
        fields = Formatter().parse(template)
        return "·" + "".join(f" {{{name}:{spec}}} " for _, name, spec, _ in fields if name is not None)

    def pgettext(self, context, template):
        return self.gettext(template)

    def ngettext(self, singular, plural, count):
        return self.gettext(plural)


@pytest.fixture(autouse=True)
def blotted(monkeypatch):
    load = languages._load
    blotting = languages.Language("es", Blotting())
    monkeypatch.setattr(languages, "_load", lambda code: blotting if code == "es" else load(code))
    monkeypatch.chdir(EXAMPLES)


def words(text):
    return {word.lower() for word in re.findall("[A-Za-z]{3,}", text)}


def users_words(arguments):
    """Those of the command line, of its scripts without their comments, and of their data's headers."""
    found = words(" ".join(arguments)) | {"year"}  # a column of klein.csv
    for script in (EXAMPLES / word for word in arguments if word.endswith(".sys")):
        text = re.sub("#.*", "", script.read_text("utf-8"))
        found |= words(text) - {"equation", "identity", "series", "system", "estimate", "open", "end"}
        for data in re.findall(r"^open (\S+)", text, re.MULTILINE):
            found |= words((EXAMPLES / data).read_text("utf-8").partition("\n")[0])
    return found


@pytest.mark.parametrize(
    "line",
    [
        "identify klein.sys --steps",
        "identify rank_fails.sys",
        "estimate rank_fails.sys",
        "estimate klein.sys -m 3sls --iterate --level 0.9 --vcv --derive 'total = b[C,P] + b[I,P]'",
        "estimate klein.sys --steps --first-stage --cov hac",
        "estimate kmenta.sys -m auto --steps",
        "estimate mroz.sys --bootstrap 20 --seed 1",
        "test klein.sys -m liml --hypothesis 'b[C,P] = 0'",
        "test klein.sys -m fiml",
        "test mroz.sys --cluster age",
        "compare klein.sys -m ols,ils,2sls,3sls",
        "compare klein.sys kmenta.sys",
        "reduced-form klein.sys",
        "reduced-form keynes.sys",
        "multipliers klein.sys --horizon 1",
        "forecast klein.sys --from 1939 --scenario 'G = G + 1'",
        "forecast klein.sys --from 1939 --draws 20 --seed 1",
        "montecarlo kmenta.sys --draws 20 --seed 1",
        "run grunfeld.sys mroz_steps.sys",
        "data klein.csv",
    ],
)
def test_results_hold_only_templates_and_the_users_names(simeq, line):
    arguments = shlex.split(line)
    outcome = simeq(*arguments, "--lang", "es")
    assert "·" in outcome.out + outcome.err
    prose = re.sub("--[a-z-]+", "", outcome.out + outcome.err)
    assert words(prose) - users_words(arguments) - INTERNATIONAL == set()


@pytest.mark.parametrize(
    "line",
    [
        "estimate klein.sys",
        "compare klein.sys",
        "forecast klein.sys",
        "multipliers klein.sys",
        "montecarlo kmenta.sys --draws 20",
    ],
)
def test_pictures_hold_only_templates_and_the_users_names(simeq, monkeypatch, tmp_path, line):
    def texts(part):
        if isinstance(part, list | tuple):
            fields = part._asdict() if hasattr(part, "_asdict") else dict(enumerate(part))
            return " ".join(texts(value) for key, value in fields.items() if key not in ("role", "guide"))
        return str(part) if isinstance(part, str) or hasattr(part, "template") else ""

    drawn = []
    monkeypatch.setattr(plotting, "save_chart", lambda chart, path: drawn.append(texts(chart)))
    arguments = shlex.split(line)
    assert simeq(*arguments, "--plot", tmp_path / "picture.png", "--lang", "es").status == 0
    assert words(drawn[0]) - users_words(arguments) - INTERNATIONAL == set()


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_holds_only_templates_and_what_the_user_types(simeq, command):
    page = simeq(*command.split(), "--lang", "es", "--help").out
    meanings = [line for line in page.splitlines() if not line.startswith("  simeq ")]
    prose = re.sub(r"(?m)^  (-\S+( \S+)*|[a-z-]+  )", "", "\n".join(meanings))
    assert words(prose) - words(" ".join([command, *FORMATS, *METHOD_TITLES])) - INTERNATIONAL == set()


PROSE_KEYS = {"warnings", "reason", "cure", "caveat", "not_applicable", "failures"}


def without_prose(value):
    if isinstance(value, dict):
        return {key: None if key in PROSE_KEYS else without_prose(item) for key, item in value.items()}
    return [without_prose(item) for item in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    "line",
    [
        "identify rank_fails.sys",
        "test kmenta.sys -m 3sls --bootstrap 20",
        "compare kmenta.sys --paper -m ols,ils",
        "reduced-form klein.sys",
        "multipliers klein.sys --horizon 1",
        "forecast klein.sys --from 1939",
        "montecarlo kmenta.sys --draws 20",
        "run kmenta.sys",
        "data klein.csv",
    ],
)
def test_what_programs_read_is_the_same_in_every_language(simeq, line):
    def printed(format, lang):
        return simeq(*line.split(), "--format", format, "--lang", lang)

    assert printed("csv", "es").out == printed("csv", "en").out
    assert without_prose(printed("json", "es").json) == without_prose(printed("json", "en").json)
