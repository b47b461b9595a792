"""Studies whose designs are evaluated by hand, and whose results come back in a table."""
