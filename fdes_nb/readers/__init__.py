"""A file becomes a series."""

from .._released import forwarding

__getattr__ = forwarding(__name__)
