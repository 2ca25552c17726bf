"""Tests of an estimated system."""
