"""Further workloads. Each module has `measure(benchmark)`, and is chosen by its name."""
