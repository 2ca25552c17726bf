"""The table of accessors."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _, did_you_mean
from simeq_cli.script.accessors import of_models, of_session
from simeq_cli.script.library.table import as_value
from simeq_cli.script.library.values import Value
from simeq_cli.script.scope import NotYetKnown
from simeq_cli.syntax.tree import Terms, Word

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def accessor_names() -> list[str]:
    """The names of all the accessors, without their `$`."""
    return sorted({*of_models.ACCESSORS, *of_session.ACCESSORS})


def check_accessor(word: Word) -> None:
    """Refuse an accessor that the language does not have."""
    name = word.text.partition("$")[2]
    if name not in of_session.ACCESSORS and name not in of_models.ACCESSORS:
        hint = did_you_mean(f"${name}", (f"${known}" for known in accessor_names()))
        message = Message("unknown-accessor", "simeq has no accessor ${name}", name=name)
        raise SimeqError(message, word.span, hint or _("docs/language.md lists the accessors"))


def access(session: Session, word: Word, arguments: Terms | None) -> Value:
    """The value of `$name`, of `$name(term)`, or of `model.$name` for a model saved with `<-`."""
    check_accessor(word)
    if session.is_checking:
        raise NotYetKnown
    owner, _sign, name = word.text.partition("$")
    if not owner and name in of_session.ACCESSORS and arguments is None:
        return as_value(of_session.ACCESSORS[name](session))
    model = _saved(session, owner.removesuffix(".")) if owner else session.last_model()
    if arguments is None and name in of_models.ACCESSORS:
        return as_value(of_models.ACCESSORS[name](session, model))
    if arguments is None or name not in of_models.BY_TERM:
        raise SimeqError(Message("accessor-form", "${name} cannot be used in this way", name=name))
    return of_models.by_term(session, model, name, arguments)


def _saved(session: Session, name: str) -> of_models.Estimated:
    if name not in session.saved_models:
        message = Message("unknown-model", "no estimate has been saved as {name}", name=name)
        raise SimeqError(
            message, hint=did_you_mean(name, session.saved_models) or _("save one with: Name <- ols …")
        )
    return session.saved_models[name]
