"""Kept until script/scope.py asks DataSource.hint_for_unknown_name."""

from simeq_cli.readers.spellings import dates_across as has_dates_across

__all__ = ["TRANSPOSE", "has_dates_across"]

TRANSPOSE = "name a date, or transpose the table by naming its rows"
