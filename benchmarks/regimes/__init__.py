"""Real budgets: constraints, noise, rounding, choices, crashes and batches, beside six peers."""
