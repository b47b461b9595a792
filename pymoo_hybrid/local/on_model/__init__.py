"""The search on models: a trust region, and how it chooses designs within it."""
