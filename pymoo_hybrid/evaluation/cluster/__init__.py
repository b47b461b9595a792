"""Evaluations on Dask: its runner, its workers and the jobs that hold them."""
