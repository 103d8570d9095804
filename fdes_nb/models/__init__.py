"""A spectrum, its autocovariance and its simulation."""

from .._released import forwarding

__getattr__ = forwarding(__name__)
