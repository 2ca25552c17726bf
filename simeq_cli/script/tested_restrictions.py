"""The test of an estimate's restrictions, as `$test` and `$pvalue` give it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message
from simeq_cli.script.estimated import Estimated
from simeq_cli.script.library.values import Value

if TYPE_CHECKING:
    from simeq_cli.inference.statistic import Statistic
    from simeq_cli.script.session import Session


def set_test(session: Session, model: Estimated) -> None:
    """Let `$test` and `$pvalue` be those of a model's restrictions."""

    def test() -> tuple[Value, Value]:
        found = restriction_test(model)
        return float(found.statistic), float("nan" if found.p_value is None else found.p_value)

    session.test = test


def restriction_test(model: Estimated) -> Statistic:
    from simeq_cli.inference.gretl_tests import of_restrictions
    from simeq_cli.inference.statistic import Statistic

    # After tsls, gretl gives the test as a chi-square.
    found = (
        model.estimate.tests.get("restrictions")
        if model.keyword == "tsls"
        else of_restrictions(model.estimate)
    )
    if not isinstance(found, Statistic):
        raise SimeqError(Message("no-restriction-test", "these restrictions cannot be tested"))
    return found
