"""What gretl takes and simeq does not, so that it is not reported as a slip of the pen."""

from __future__ import annotations

from simeq_cli.errors import SimeqError, Span
from simeq_cli.messages import Message, _

# Blocks whose lines are passed over, up to their `end`.
GRETL_BLOCKS = ("foreign", "gmm", "gpbuild", "mle", "mpi", "nls", "plot")

# The functions that a script is likely to call. Those that simeq has are found before this list is read.
_FUNCTIONS = """
    aggregate argname BFGSmax BFGSmin bkfilt boxcox bread bwfilt bwrite cdummify curl dayspan deseas
    easterday ecdf epochday errmsg fcstats fdjac fevd feval filter fracdiff genseries getenv getinfo
    gini halton hpfilt interpol irf isdiscrete isodate isoweek jsonget kdensity kfilter ksmooth ljungbox
    loess lrcovar lrvar monthlen mread mwrite nadarwat npv NRmax numhess orthdev pergm polyfit princomp
    readfile regsub seasonals simann sscanf stack strftime strptime urcpval varsimul weekday xmlget
    """


def unsupported(command: str, span: Span) -> SimeqError:
    """The error for one of gretl's commands."""
    message = Message("unsupported", "simeq does not support gretl's '{command}'", command=command)
    if command in ("ar", "ar1"):
        return SimeqError(message, span, _("write it as: {form}", form="equation y const x --ar=1"))
    return SimeqError(message, span, _("docs/language.md lists what simeq takes from gretl"))


def check_function(name: str, span: Span) -> None:
    """Refuse by name a function that only gretl has."""
    if name in _FUNCTIONS.split():
        message = Message("unsupported", "simeq does not support gretl's function '{name}'", name=name)
        raise SimeqError(message, span, _("docs/functions.md lists the functions"))
