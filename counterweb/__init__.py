"""Counterweb's Python names are internal, but for the `__all__` of this module, of `cli` and of `wsgi`."""

__all__ = ["__version__"]
__version__ = "1.1.0"
