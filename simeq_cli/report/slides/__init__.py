"""Charts drawn with matplotlib, each to fill a lecture slide."""
