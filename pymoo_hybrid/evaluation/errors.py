"""The error that stops a run whose designs are not at fault."""


class EvaluationError(Exception):
    """The model cannot be run: it has never worked, or it has stopped working."""
