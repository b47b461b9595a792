"""Rules that decide which search gets the next evaluations."""
