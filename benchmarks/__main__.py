"""Runs every benchmark of speed and memory. It takes about half an hour, and wants a quiet machine."""

from statistics import median

from benchmarks import (
    ageing,
    assessing,
    cluster,
    drain,
    importing,
    large_map,
    lifetimes,
    live,
    pressure,
    sisters,
)
from benchmarks.harness import report, run_python

seconds = median(run_python("-m", "resurs", "--help").seconds for _ in range(15))
report("resurs --help", f"{seconds:.2f} s", "0.4 s")
for benchmark in (
    drain,
    importing,
    assessing,
    ageing,
    large_map,
    sisters,
    cluster,
    pressure,
    lifetimes,
    live,
):
    benchmark.main()
