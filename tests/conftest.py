import json
from typing import NamedTuple

import pytest
from click.testing import CliRunner

from simeq_cli.commands.main import simeq as command_group


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture(autouse=True, scope="session")
def private_environment(tmp_path_factory):
    """Messages are in English, a bug shows its traceback, and the parser's cache is a private one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("SIMEQ_LANG", raising=False)
        patch.setenv("SIMEQ_TRACEBACK", "1")
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def simeq():
    """Run the command line in this process."""

    def run(*arguments, stdin=None):
        arguments = [str(argument) for argument in arguments]
        result = CliRunner().invoke(
            command_group, arguments, stdin, catch_exceptions=False, prog_name="simeq"
        )
        return Outcome(result.exit_code, result.stdout, result.stderr)

    return run
