"""The `fdes` command."""

from .._released import forwarding

__getattr__ = forwarding(__name__)
