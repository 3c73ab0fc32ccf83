"""Black-oil correlations, one module a property.

An argument's name gives its unit: psia, °F, scf/STB, rb/STB, cP. Gas gravities are relative to air.
"""
