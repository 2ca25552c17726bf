import click

examples = click.Group("examples")
