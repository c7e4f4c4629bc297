"""SimTandem, a peptide search engine. What is not in `__all__` is private and may change."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from simtandem_adapter.errors import SimTandemError
from simtandem_adapter.settings import Settings
from simtandem_adapter.version import __version__

if TYPE_CHECKING:
    from simtandem_adapter.api.distances import angle, hausdorff, hausdorff_match
    from simtandem_adapter.api.experiment import search_experiment
    from simtandem_adapter.api.search import search

__all__ = [
    "Settings",
    "SimTandemError",
    "__version__",
    "angle",
    "hausdorff",
    "hausdorff_match",
    "search",
    "search_experiment",
]
_MODULES = {
    "angle": "distances",
    "hausdorff": "distances",
    "hausdorff_match": "distances",
    "search": "search",
    "search_experiment": "experiment",
}


def __getattr__(name: str) -> Any:
    """The functions load on first use, so that --help imports neither pyOpenMS nor Numba."""
    if name not in _MODULES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    module = import_module(f"{__name__}.api.{_MODULES[name]}")
    return getattr(module, name)


def __dir__() -> list[str]:
    return __all__
