"""Counts and builds the realizations of distance geometry instances.

One graph:   count, solve, explain, augment; Instance and backbone hold one with its order.
Many:        count_graphs, count_many, count_backbones, count_files, count_pieces, augment_files, augment_backbones.
Synthetic:   generate, census.
Files:       read, write.

>>> import ddgp
>>> ddgp.count([("a", "b"), ("a", "c"), ("b", "c"), ("b", "d"), ("c", "d")], k=2).count
4
"""

import importlib
from typing import TYPE_CHECKING

from ._native import VERSION

__version__: str = VERSION

if TYPE_CHECKING:
    from ._api import *
else:
    # The command starts through this module, and NumPy takes longer to load than most commands to run.
    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            api = importlib.import_module("._api", __name__)
            globals().update({public: getattr(api, public) for public in ["__all__", *api.__all__]})
        if name not in globals():
            raise AttributeError(f"module 'ddgp' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return [*importlib.import_module("._api", __name__).__all__, "__version__"]
