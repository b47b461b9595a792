"""The error with which evaluations stop a run."""


class EvaluationError(Exception):
    """The run cannot go on: its first evaluations all failed, or its cluster did."""
