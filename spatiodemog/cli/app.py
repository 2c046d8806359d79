"""The application that every command registers on."""

from __future__ import annotations

from cyclopts import App, Group, Parameter

from .. import __version__

app = App(
    name="spatiodemog",
    help="Small-area population forecasting with spatial econometrics. Start with: spatiodemog demo",
    version=__version__,
    default_parameter=Parameter(negative=()),
    group_arguments=Group("Arguments", sort_key=-1),
    group_parameters=Group("Options", sort_key=0),
    help_format="plaintext",
    suppress_keyboard_interrupt=False,
)
