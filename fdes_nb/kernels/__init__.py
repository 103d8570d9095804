"""Compiled twins of the course's NumPy code."""

from typing import TYPE_CHECKING

from .._released import forwarding

if TYPE_CHECKING:
    from . import descent, durbin, kalman, screening, spectral, tilting  # noqa: F401

__getattr__ = forwarding(__name__)
