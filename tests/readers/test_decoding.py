import codecs

import pytest

from simeq_cli.decoding import decode
from simeq_cli.errors import SimeqError

TEXT = "año,inversión €\n1990,1\n"


@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_common_encodings_need_no_option(codec):
    assert decode(TEXT.encode(codec), "f") == TEXT


@pytest.mark.parametrize("ending", ["\r\n", "\r", "\r\r\n"])
def test_line_endings(ending):
    assert decode(TEXT.replace("\n", ending).encode(), "f") == TEXT


def test_accents_are_composed_and_the_dos_end_mark_is_dropped():
    assert decode("an\u0303o\n\x1a".encode(), "f") == "año\n"


def test_a_stated_encoding_is_used_unless_the_file_has_a_mark():
    assert decode("año".encode("cp850"), "f", "cp850") == "año"
    assert decode("año".encode("utf-16-be"), "f", "utf-16") == "año"
    assert decode(codecs.BOM_UTF8 + "año".encode(), "f", "cp850") == "año"


@pytest.mark.parametrize(
    ("raw", "encoding", "message"),
    [
        (b"a\nb\x81\n", None, "f is not UTF-8 or Windows-1252 text at line 2"),
        (b"a\xf1o", "utf-8", "f is not utf-8 text at line 1"),
        (b"plain text with one \0 in it", None, "zero bytes"),
        (b"a", "klingon", "unknown encoding"),
        (b"a", "zlib", "unknown encoding"),
        (b"a", "unicode_escape", "unknown encoding"),
    ],
)
def test_refusals(raw, encoding, message):
    with pytest.raises(SimeqError, match=message):
        decode(raw, "f", encoding)
