"""Every flag has a keyword, which `help()` shows and describes."""

import inspect

import pytest

import simeq_cli
from simeq_cli.commands.listing import command_named

# These choose the script and what becomes of the result. In Python, `load`, `render` and `plot` do that.
NOT_OF_THE_METHOD = {"script", "scripts", "systems", "paper", "output", "save", "plot", "strict", "help"}
METHODS = ["identify", "estimate", "test", "compare", "reduced_form", "multipliers", "forecast", "montecarlo"]


def keywords(function):
    return set(inspect.signature(function).parameters)


@pytest.mark.parametrize("name", METHODS)
def test_every_flag_has_a_keyword(name):
    flags = {option.name for option in command_named(name.replace("_", "-")).params}
    known = keywords(getattr(simeq_cli.System, name)) | keywords(simeq_cli.load) | keywords(simeq_cli.render)
    assert flags - NOT_OF_THE_METHOD - known == set()


@pytest.mark.parametrize(
    "function",
    [*(getattr(simeq_cli.System, name) for name in METHODS), simeq_cli.load, simeq_cli.run, simeq_cli.render],
    ids=lambda function: function.__name__,
)
def test_help_describes_every_keyword(function):
    described = inspect.getdoc(function)
    silent = {name for name in keywords(function) if f"{name}:" not in described}
    assert silent <= {"self", "method", "methods"}


def test_every_public_name_loads():
    assert [getattr(simeq_cli, name).__name__ for name in simeq_cli.__all__] == simeq_cli.__all__
