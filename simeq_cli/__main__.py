"""The `simeq` command."""

from __future__ import annotations

import gc
import os
import sys


def main() -> None:
    """Tune the process for a short run, before NumPy loads, and carry out the command line."""
    # The blocks that simeq factors are narrow, and one thread is faster on them than several.
    if not any(name.endswith("_NUM_THREADS") for name in os.environ):
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # Huge pages round each long column up by megabytes, and gain no time here.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    # Imports make many objects and no garbage; collecting among them only delays the start.
    gc.set_threshold(200_000, 20, 20)
    # Once glibc has freed a block this large, it reuses smaller ones and does not ask for fresh pages.
    bytes(16 << 20)
    try:
        from simeq_cli.commands.main import run_command_line

        run_command_line()
    except KeyboardInterrupt:  # before a command has begun
        print("interrupted", file=sys.stderr)
        sys.exit(130)
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
