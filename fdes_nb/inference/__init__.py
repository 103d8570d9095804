"""What the user holds: a fit, and each result with its plot."""

from .._released import forwarding

__getattr__ = forwarding(__name__)
