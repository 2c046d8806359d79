"""Each command's options and help, one module apiece. Its work is in `jobs`, which loads only once it runs."""

from importlib import import_module
from pkgutil import iter_modules

for _module in iter_modules(__path__):
    import_module(f".{_module.name}", __name__)
