"""The language that messages are worded in, and the gettext catalogues that hold its translations.

The catalogues are locale/CODE/LC_MESSAGES/*.mo, which tests/translations compiles from the .po files
beside them. English needs none, and so reads no file.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from gettext import NullTranslations

LANGUAGES = ("en", "es")
LOCALE_FOLDER = Path(__file__).with_name("locale")
VARIABLE = "SIMEQ_LANG"


class Language(NamedTuple):
    code: str
    catalogue: NullTranslations | None  # None for English


_for_this_block: ContextVar[Language | None] = ContextVar("language", default=None)
_for_the_process: Language | None = None


def language_code(name: str) -> str | None:
    """`es` for `ES` or `es_AR.UTF-8`, and None for a language that simeq does not speak."""
    code = re.split("[-_.]", name.strip().lower())[0]
    return code if code in LANGUAGES else None


def language_in_force() -> Language:
    """That of `using_language`, else of `set_default_language`, else of SIMEQ_LANG, else English."""
    global _for_the_process
    if _for_the_process is None:
        _for_the_process = _load(language_code(os.environ.get(VARIABLE, "")) or "en")
    return _for_this_block.get() or _for_the_process


def set_default_language(code: str) -> None:
    """Word messages in one of `LANGUAGES` from now on, in every thread."""
    global _for_the_process
    _for_the_process = _load(code)


@contextmanager
def using_language(code: str | None) -> Iterator[None]:
    """Word messages in one of `LANGUAGES` inside the block. None keeps the language in force."""
    token = _for_this_block.set(_load(code) if code else language_in_force())
    try:
        yield
    finally:
        _for_this_block.reset(token)


@cache
def _load(code: str) -> Language:
    if code == "en":
        return Language(code, None)
    from gettext import GNUTranslations, NullTranslations

    catalogue = NullTranslations()
    for path in sorted((LOCALE_FOLDER / code / "LC_MESSAGES").glob("*.mo")):
        with path.open("rb") as file:
            catalogue.add_fallback(GNUTranslations(file))
    return Language(code, catalogue)
