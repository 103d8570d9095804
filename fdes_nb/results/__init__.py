"""What comes back: each result, with its text and its plot."""

from .._released import forwarding

__getattr__ = forwarding(__name__)
