"""Times and peak memory."""

import gc
import subprocess
import sys
import time


def timed(work, repeats=1):
    """The least seconds over the repeats, and the result."""
    seconds = []
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def python(*arguments):
    subprocess.run(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True
    )


def peak_megabytes(code):
    """Of a fresh process that runs the code. Linux only: its other counter inherits the parent's peak."""
    report = "\nprint(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    return (
        int(subprocess.run([sys.executable, "-c", code + report], capture_output=True, check=True).stdout.split()[-1])
        / 1000
    )


def command(*arguments):
    """The seconds and the peak megabytes of a whole command, in its largest process; and what it prints."""
    start = time.perf_counter()
    launch = ["/usr/bin/time", "-f", "%M", sys.executable, "-m", "alloc", *map(str, arguments)]
    done = subprocess.run(launch, capture_output=True, text=True)
    assert done.returncode in (0, 4), done.stderr
    return time.perf_counter() - start, int(done.stderr.split()[-1]) / 1000, done.stdout


def row(work, against, ours, theirs, remark="", *, is_estimate=False):
    """With `is_estimate`, their time is one solve multiplied by a count, and was not itself measured."""
    ratio = theirs / ours
    return (
        work,
        against,
        ("about " if is_estimate else "") + f"{ratio:,.{(ratio < 100) + (ratio < 0.1)}f}×",
        f"{ours:.3g} s against {'an estimated ' if is_estimate else ''}{_seconds(theirs)} s{remark and '; '}{remark}",
    )


def _seconds(seconds):
    return f"{seconds:.3g}" if seconds < 1000 else f"{float(f'{seconds:.3g}'):,.0f}"
