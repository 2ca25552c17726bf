"""Data files, dates, series expressions and the estimation sample."""
