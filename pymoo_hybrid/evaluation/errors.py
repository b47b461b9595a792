"""The error with which evaluations stop a run."""


class EvaluationError(Exception):
    """The run cannot go on: its model has never worked or has stopped, or its cluster is lost."""
