"""Cumulant generating functions, and the densities that follow from them."""

from .._released import forwarding

__getattr__ = forwarding(__name__)
