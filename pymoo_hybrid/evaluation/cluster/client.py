"""The Dask client that a study or `job_queue` hands to an evaluator."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client
from distributed.utils import silence_logging_cmgr

from ..errors import EvaluationError
from .jobs import Jobs

_CLOSING_SECONDS = 10


class ClusterClient(Client):
    """Each of its calls gets a process of its own. `jobs` are those that we keep queued."""

    jobs: Jobs | None = None


@contextmanager
def connected(scheduler: Any) -> Iterator[ClusterClient]:
    """A client of a cluster or an address, which is left running."""
    try:
        client = ClusterClient(scheduler, set_as_default=False)
    except OSError as error:
        raise EvaluationError(f"No Dask scheduler answers at {scheduler}: {error}") from error
    try:
        yield client
    finally:
        # With its scheduler lost, a client logs a traceback that would bury our error.
        with suppress(OSError), silence_logging_cmgr(logging.CRITICAL):
            client.close(timeout=_CLOSING_SECONDS)
