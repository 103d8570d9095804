"""Helpers that know no statistics."""

from .._released import forwarding

__getattr__ = forwarding(__name__)
