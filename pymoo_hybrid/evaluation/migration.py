"""From format 1 to format 2, which says which run paid for each result."""

import sqlite3

from .storage import BUDGETS, FORMAT_2, transaction, version_of

EARLIER = "earlier"
"""Opens the name of a migrated run: "earlier 2", or "earlier 2: AutoHybrid 1" if more is known."""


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
    query = "SELECT run FROM budgets GROUP BY run ORDER BY min(rowid)"
    named = [name for (name,) in connection.execute(query)]
    longest = sorted(range(len(runs)), key=lambda index: -len(runs[index]))[: len(named)]
    methods = dict(zip(sorted(longest), named, strict=False))
    return [methods.get(index, "") for index in range(len(runs))]
