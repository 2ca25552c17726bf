import numpy as np
import pytest


@pytest.fixture
def script(tmp_path):
    """Write some columns and a script that opens them, and give the script's path."""

    def write(statements, **columns):
        table = np.column_stack(list(columns.values()))
        np.savetxt(tmp_path / "data.csv", table, delimiter=",", header=",".join(columns), comments="")
        (tmp_path / "model.sys").write_text(f"open data.csv\n{statements}\n", "utf-8")
        return tmp_path / "model.sys"

    return write
