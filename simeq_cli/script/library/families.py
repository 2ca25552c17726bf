"""The codes by which a script names a distribution, such as the `X` of `pvalue(X, 2, 5.99)`."""

from __future__ import annotations

from collections.abc import Container

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, PluralMessage, _, alternatives

# The first code of each is the one that messages offer.
_CODES = {
    "normal": ("N", "n", "z", "1"),
    "t": ("t", "2"),
    "chi-square": ("X", "x", "c", "3"),
    "F": ("F", "f", "4"),
    "gamma": ("G", "g", "5"),
    "binomial": ("B", "b", "6"),
    "Poisson": ("P", "p"),
    "beta": ("beta",),
    "exponential": ("exp",),
    "Weibull": ("W", "w"),
    "Laplace": ("L", "l"),
    "logistic": ("lgt", "s"),
    "uniform": ("u", "U"),
    "integer": ("i",),
    "noncentral chi-square": ("ncX", "ncx", "ncc"),
    "noncentral F": ("ncF", "ncf"),
    "noncentral t": ("nct",),
}
_FAMILIES = {code: family for family, codes in _CODES.items() for code in codes}


def family_named(code: str, offered: Container[str]) -> str:
    """The name of the distribution with this code, which must be among those `offered`."""
    if _FAMILIES.get(code, "") not in offered:
        known = [codes[0] for family, codes in _CODES.items() if family in offered]
        message = Message("unknown-distribution", "unknown distribution '{code}'", code=code)
        raise SimeqError(message, hint=_("write {codes}", codes=alternatives(known, most=len(known))))
    return _FAMILIES[code]


def check_parameter_count(name: str, code: str, needed: int, given: int) -> None:
    """Refuse a distribution with too few or too many parameters."""
    if given != needed:
        message = PluralMessage(
            "distribution-parameters",
            "in {name}, the distribution {code} takes {count} parameter, and is given {given}",
            "in {name}, the distribution {code} takes {count} parameters, and is given {given}",
            needed,
            name=name,
            code=code,
            given=given,
        )
        raise SimeqError(message)


def wrong_parameters(name: str, code: str) -> SimeqError:
    """The error for parameters, such as a negative variance, that no distribution of the family has."""
    message = Message(
        "distribution-parameters",
        "in {name}, the distribution {code} cannot have these parameters",
        name=name,
        code=code,
    )
    return SimeqError(message)
