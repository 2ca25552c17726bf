"""Results to one neutral table model, and that model to each format."""
