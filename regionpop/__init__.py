"""Regional population projection. `__init__.pyi` lists the public names; all else may change.

Each is imported on first use, so that `regionpop --help` need not wait for pandas.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
