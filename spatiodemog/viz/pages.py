"""The former home of `render`."""

from .page.templates import render

__all__ = ["render"]
