"""Any bytes given to a reader end in a result or a SimeqError."""

import io
import random
from contextlib import suppress

import pandas as pd
import polars as pl
import pytest
from readers.reading import read_gdt, read_parquet, read_stata

from simeq_cli.data.dating import detect_timeline
from simeq_cli.errors import SimeqError
from simeq_cli.readers.table import ReadOptions

COLUMNS = {"x": [1.5, None, 3.0], "n": [1, 2, 3], "word": ["a", "b", "c"]}
DAYS = pd.date_range("1990-01-01", periods=3, freq="QS")


def gdt_file(kind):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><gretldata frequency="5" startobs="1990-01-02" type="{kind}">'
        '<variable name="x"/><variable name="s"/><observations count="5">'
        + "".join(f'<obs label="1990-01-1{day}">{day}.5 1</obs>' for day in range(5, 10))
        + '</observations><valstrings owner="s">"a" "b"</valstrings>'
        '<panel-info group-names="s" time-frequency="4" time-start="1990.2"/></gretldata>'
    ).encode()


def stata_file(version):
    frame = pd.DataFrame({**COLUMNS, "when": DAYS})
    options = {"convert_dates": {"when": "tq"}, "time_stamp": DAYS[0], "version": version}
    frame.to_stata(file := io.BytesIO(), write_index=False, **options)
    return file.getvalue()


def parquet_file(compression):
    frame = pl.DataFrame({**COLUMNS, "when": list(DAYS.date)})
    frame.write_parquet(file := io.BytesIO(), compression=compression)
    return file.getvalue()


def damaged(raw, rng):
    at = rng.randrange(len(raw))
    byte = bytes([rng.choice([rng.randrange(256), rng.choice(b"0123456789"), 0, 255])])
    swapped = raw[:at] + byte + raw[at + 1 :]
    others = [raw[:at], raw[:at] + raw[at + 3 :], raw[:at] + byte * 9 + raw[at:], rng.randbytes(at)]
    return swapped if rng.random() < 0.7 else rng.choice(others)


@pytest.mark.parametrize(
    ("read", "write", "variant", "trials"),
    [
        (read_gdt, gdt_file, "time-series", 1000),
        (read_gdt, gdt_file, "stacked-time-series", 1000),
        (read_stata, stata_file, 114, 100),
        (read_stata, stata_file, 118, 100),
        (read_parquet, parquet_file, "uncompressed", 100),
        (read_parquet, parquet_file, "zstd", 100),
    ],
)
def test_any_bytes(read, write, variant, trials):
    rng, raw = random.Random(3), write(variant)
    assert read(raw, "data").size
    for _ in range(trials):
        with suppress(SimeqError):
            table = read(damaged(raw, rng), "data")
            for name in table.names:
                assert len(table.texts(name)) == table.size
                with suppress(SimeqError):
                    assert table.numbers(name).shape == (table.size,)
            timeline = detect_timeline(table, ReadOptions())
            timeline.label(0)
            timeline.source_rows(1)
