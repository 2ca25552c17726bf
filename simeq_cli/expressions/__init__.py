"""The graph of series: what each is made from, its linear form and its derivatives."""
