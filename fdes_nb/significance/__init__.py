"""An estimate becomes a p-value."""

from .._released import forwarding

__getattr__ = forwarding(__name__)
