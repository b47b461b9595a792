"""Local searches, which use whatever the problem offers."""
