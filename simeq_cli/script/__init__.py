"""Reads a script's statements in order, and plans what to estimate. Nothing is computed here."""
