"""Moves in the unit box that keep no state of their own."""
