"""The command line as a process of its own, which may change settings that a library must leave alone."""

import gc
import os
import sys
from importlib.metadata import entry_points, version


def program() -> None:
    """The settings come before the imports, on which they act."""
    # A whole run makes fewer objects than this, most of them in imports, so only a long one is swept for garbage.
    gc.set_threshold(500_000)
    # NumPy and SciPy would each start a thread for every core, which spin as they wait for work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if _xarray_imports_every_array_library():
        _hide_unused_array_libraries()

    from regionpop.cli import main

    try:
        main()
    finally:
        gc.freeze()


def _xarray_imports_every_array_library() -> bool:
    """Whether xarray is version 2026.9 or older, which imports Dask and `sparse` whenever they are installed.

    Each import takes a third of a second. Later versions import neither, and would fail if one were hidden, because
    they assume that every name in `sys.modules` is a loaded module.
    """
    year, month = version("xarray").split(".")[:2]
    return (int(year), int(month)) <= (2026, 9)


def _hide_unused_array_libraries() -> None:
    """Make the libraries that this command will not use look uninstalled, by setting them to None in `sys.modules`."""
    if not any(word.startswith(("--workers", "--scheduler")) for word in sys.argv):
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]
    if not entry_points(group="regionpop.models"):  # only another package's model is given a `sparse` array
        sys.modules.setdefault("sparse", None)  # type: ignore[arg-type]


if __name__ == "__main__":
    program()
