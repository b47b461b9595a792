"""The [cluster] table: a batch queue, or a Dask scheduler that is already running."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ...evaluation.cluster.queue import KINDS, NEEDS_EXTRA, cluster_class_of, completed, job_queue
from ...evaluation.cluster.walltime import seconds_of
from .document import Section

LOGS = "job-logs"
_TEXTS = ("memory", "walltime", "queue", "job_name", "python", "shebang", "interface", "protocol")
_FOLDERS = ("log_directory", "local_directory", "shared_temp_directory")
_LINES = ("job_script_prologue", "job_extra_directives", "job_directives_skip", "worker_extra_args")
_COMMON_OPTIONS: dict[str, type] = {
    **dict.fromkeys((*_TEXTS, *_FOLDERS, "worker_command", "config_name"), str),
    **dict.fromkeys(_LINES, list),
    **dict.fromkeys(("cores", "processes", "death_timeout"), int),
    **dict.fromkeys(("nanny", "security"), bool),
    "scheduler_options": dict,
}
_OWN_OPTIONS: dict[str, dict[str, type]] = {
    "slurm": {"account": str, "job_cpu": int, "job_mem": str},
    "pbs": {"account": str, "resource_spec": str},
    "lsf": {"project": str, "ncpus": int, "mem": int, "lsf_units": str, "use_stdin": bool},
    "sge": {"project": str, "resource_spec": str},
}


@dataclass(frozen=True)
class Cluster:
    """Where a study's evaluations run: in jobs of a `kind` of queue, or at an `address`."""

    workers: int
    kind: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    address: str = ""

    def connect(self, output_folder: Path) -> AbstractContextManager[Any]:
        """A Dask client. Its jobs end with the block; a scheduler at an address goes on."""
        if self.address:
            from ...evaluation.cluster.client import connected

            return connected(self.address)
        options = {"log_directory": output_folder / LOGS} | self.options
        return job_queue(self.kind, workers=self.workers, **options)


def read_cluster(section: Section, workers: int) -> Cluster:
    """Check the table, without submitting or connecting to anything."""
    if "kind" not in section:
        own = [key for options in _OWN_OPTIONS.values() for key in options]
        section.allow("kind", "address", *_COMMON_OPTIONS, *dict.fromkeys(own))
    if ("kind" in section) == ("address" in section):
        raise section.error(
            f"Give exactly one of: kind ({', '.join(KINDS)}), to submit jobs, and address, "
            "of a Dask scheduler that is running."
        )
    if "address" in section:
        return Cluster(workers, address=_read_address(section))
    kind = section.choice("kind", KINDS)
    return Cluster(workers, kind, _read_options(section, kind))


def _read_address(section: Section) -> str:
    for key in section:
        if key != "address":
            raise section.error("A scheduler at an address has its own workers. Remove this.", key)
    if find_spec("distributed") is None:
        raise section.error(NEEDS_EXTRA, "address")
    from distributed.comm import get_address_host_port

    address = section.get("address", str).strip()
    try:
        host, port = get_address_host_port(address)
    except (ValueError, NotImplementedError):
        host, port = "", 0
    if not (host and 0 < port < 2**16):
        raise section.error(f'Expected the like of "tcp://node1:8786", not {address!r}.', "address")
    return address


def _read_options(section: Section, kind: str) -> dict[str, Any]:
    types = _COMMON_OPTIONS | _OWN_OPTIONS[kind]
    if "n_workers" in section or "workers" in section:
        key = "workers" if "workers" in section else "n_workers"
        raise section.error("The number of evaluations at once is `workers` under [run].", key)
    section.allow("kind", *types)
    options = {key: _read_option(section, key, types[key]) for key in section if key != "kind"}
    if "walltime" in options:
        with section.blamed("walltime"):
            seconds_of(options["walltime"], kind)
    if "log_directory" in options:
        options["log_directory"] = section.folder / Path(options["log_directory"]).expanduser()
    if options.get("security") is False:
        del options["security"]  # dask-jobqueue takes anything but None for TLS
    with section.blamed("kind"):
        cluster_class = cluster_class_of(kind)
    _check_memory(section, options.get("config_name", kind))
    _check_scheduler_options(section.section("scheduler_options"))
    with section.blamed():
        completed(cluster_class, options)
    return options


def _read_option(section: Section, key: str, kind: type) -> Any:
    value = section.count(key, 1) if kind is int else section.get(key, kind)
    if kind is list and not all(isinstance(line, str) for line in section.get(key, list)):
        raise section.error("Each entry must be text in quotes.", key)
    return value


def _check_memory(section: Section, config_name: str) -> None:
    import dask
    from dask.utils import parse_bytes

    if "memory" not in section and dask.config.get(f"jobqueue.{config_name}.memory", None):
        return
    if "memory" not in section:
        raise section.error('Give the memory of a job, such as memory = "8GB".')
    memory = section.get("memory", str)
    with section.blamed("memory"):
        if parse_bytes(memory) < 10**6:
            raise ValueError(f'{memory!r} is under a megabyte. Give its unit, as in "8GB".')


def _check_scheduler_options(section: Section) -> None:
    from inspect import signature

    from distributed import Scheduler

    section.allow(*(name for name in signature(Scheduler).parameters if name != "kwargs"))
