"""The estimators. Each solves a small problem on the sample's triangular factor."""
