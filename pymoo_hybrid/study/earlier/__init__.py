"""Results that a run does not pay for: those of the study before an edit, and imported ones."""
