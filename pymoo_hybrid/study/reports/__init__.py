"""The tables and figures that a study writes from its journal."""
