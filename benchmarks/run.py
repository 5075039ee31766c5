"""Prints the benchmark table. Name some benchmarks as arguments to run only those."""

import sys
import tempfile
from pathlib import Path

import evidence
import methods
import networks
import optimiser
import others
import tenders

print("| Work | Against | Reached | Figures |\n|---|---|---|---|")
for benchmark in (
    each for group in (tenders, methods, optimiser, others, evidence, networks) for each in group.BENCHMARKS
):
    if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            for cells in benchmark(Path(folder)):
                print(f"| {' | '.join(cells)} |", flush=True)
