"""One module for each command. What is heavy is imported inside the command, so that ``--help`` is quick."""

from importlib import import_module
from pkgutil import iter_modules

for _module in iter_modules(__path__):
    import_module(f".{_module.name}", __name__)
