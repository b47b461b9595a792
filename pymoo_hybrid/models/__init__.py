"""Cheap stand-ins for the problem, fitted to the ledger."""
