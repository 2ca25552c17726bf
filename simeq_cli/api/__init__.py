"""The Python interface. The command line calls it too, so that the two cannot disagree."""

from simeq_cli import notebook
from simeq_cli.api.output import document_of

notebook.document_of = document_of
