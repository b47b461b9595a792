"""Dulikravich (2009): H1-H3, MOHO, the metamodels and the estimate of conductivities."""

from . import conduction, fronts, hybrids, metamodels, readings

PARTS = hybrids.PARTS | fronts.PARTS | readings.PARTS | metamodels.PARTS | conduction.PARTS
