"""What a script computes with: values, operators, subscripts, functions by topic, and their printing."""
