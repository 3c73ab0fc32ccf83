"""Published equations as plain functions of scalars or arrays, by fluid and property."""

from pvtml.correlations.formula import explain

__all__ = ["explain"]
