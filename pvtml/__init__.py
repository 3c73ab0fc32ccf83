"""Train, compare and serve reservoir fluid property models on laboratory PVT data."""

from pvtml._version import __version__

__all__ = ["__version__"]
