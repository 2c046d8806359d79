"""Public names that load on first use, so that importing a namespace does not import the scientific stack."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def exports(
    namespace: str, homes: Mapping[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """A namespace's ``__getattr__``, ``__dir__`` and ``__all__``.

    `homes` gives each name's module within the package. A name that is its own home is that module.
    """

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {namespace!r} has no attribute {name!r}")
        module = import_module(f"spatiodemog.{homes[name]}")
        return module if homes[name] == name and not hasattr(module, name) else getattr(module, name)

    return load, lambda: sorted(homes), sorted(homes)
