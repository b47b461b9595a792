"""From format 1 to format 2, which says which run paid for each result."""

import sqlite3

from .storage import BUDGETS, FORMAT_2, transaction, version_of

EARLIER = "earlier"
"""Opens the name of a migrated run: "earlier 2", or "earlier 2: AutoHybrid 1" if more is known."""


def is_nameless(run: str) -> bool:
    """Whether a run's method and seed are unknown."""
    return not run or (run.startswith(f"{EARLIER} ") and ":" not in run)


def migrate(connection: sqlite3.Connection) -> None:
    """Bring a journal to the present format, wholly or not at all."""
    if version_of(connection) > 1:
        return
    with transaction(connection):
        for statement in (*FORMAT_2, BUDGETS):
            connection.execute(statement)
        runs = _runs(connection)
        for number, (rows, method) in enumerate(zip(runs, _methods(connection, runs), strict=True)):
            name = f"{EARLIER} {number + 1}{f': {method}' if method else ''}"
            query = "UPDATE evaluations SET run = ? WHERE id = ?"
            connection.executemany(query, [(name, row) for row in rows])
        _renumber(connection)


def _renumber(connection: sqlite3.Connection) -> None:
    """Give new numbers, after all others, to the evaluations whose numbers are repeats."""
    query = "SELECT id, evaluation FROM evaluations ORDER BY key IS NULL, id"
    numbers = dict(connection.execute(query).fetchall())
    owners = {number: row for row, number in reversed(numbers.items())}
    repeats = [row for row, number in numbers.items() if owners[number] != row]
    renumbered = enumerate(repeats, max(numbers.values(), default=0) + 1)
    connection.executemany("UPDATE evaluations SET evaluation = ? WHERE id = ?", renumbered)


def _runs(connection: sqlite3.Connection) -> list[list[int]]:
    """The rows of each run. In format 1 each counted from 1, so a repeated number opens another."""
    runs: list[dict[int, int]] = []
    query = "SELECT id, evaluation FROM evaluations WHERE key IS NOT NULL ORDER BY id"
    for row, number in connection.execute(query).fetchall():
        if not runs or number in runs[-1]:
            runs.append({})
        runs[-1][number] = row
    return [list(run.values()) for run in runs]


def _methods(connection: sqlite3.Connection, runs: list[list[int]]) -> list[str]:
    """Each run's method and seed. Only methods that plan by their budget have left them."""
    methods = [""] * len(runs)
    query = "SELECT run, max(budget) FROM budgets GROUP BY run ORDER BY min(rowid)"
    for name, budget in connection.execute(query).fetchall():
        # Its run is the one that comes nearest to that budget, and is not longer.
        unspent = {i: budget - len(run) for i, run in enumerate(runs) if not methods[i]}
        if fitting := [index for index, left in unspent.items() if left >= 0]:
            methods[min(fitting, key=unspent.__getitem__)] = name
    return methods
