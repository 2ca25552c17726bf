"""Script text to a tree. Every node keeps its place in the text."""
