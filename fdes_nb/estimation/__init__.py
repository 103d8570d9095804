"""A series becomes an estimate."""

from .._released import forwarding

__getattr__ = forwarding(__name__)
