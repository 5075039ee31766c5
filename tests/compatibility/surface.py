"""Describes the public surface of whichever railalloc is installed. Run as a script, it prints that as JSON.

To record a release, save its studies and plans in a new folder here, and this script's output as its surface.json.
"""

import contextlib
import dataclasses
import importlib
import inspect
import json
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from click.testing import CliRunner

from alloc.cli import railalloc

ADDRESS = re.compile(r" at 0x\w+")
MODULES = ("alloc", "reliability.markov", "reliability.transit", "reliability.delay")
RUNS = (
    "check starter.xlsx",
    "solve starter.xlsx",
    "solve taiwan.xlsx --model mserrm",
    "solve taiwan.xlsx --budget 1",
    "solve metro.xlsx",
    "evaluate metro.xlsx --plan plan.xlsx",
    "evaluate metro.xlsx --plan plan.csv",
    "front taiwan.xlsx --plans",
    "sweep taiwan.xlsx --over budget --from 90bn --to 100bn",
    "explain starter.xlsx",
    "robust metro.xlsx --plan plan.csv --samples 10 --workers 1",
    "report taiwan.xlsx",
    "delay leis",
    "monitor leis leis-log.csv --hours 120",
    "simulate leis --years 3",
    "calibrate incidents.csv --cause code --delay 'Delay (min)' --hours 1000",
    "demand trips.csv",
    "redundancy --units 3 --required 2 --mtbf 1000 --mttr 5",
    "fleet --operating 3 --spares 1 --mtbf-retrieval 5000 --mtbf-partial 500 --retrieval-time 0.5 --clear-time 0.2 "
    "--repair-time 3",
    "transit line.xlsx",
    "score metro.xlsx",
    "compare metro.xlsx --before bids --after final-bids",
    "apportion metro.xlsx --method arinc",
    "track metro.xlsx warranty-log.csv --plan plan.csv --hours 3440",
)


def parameters(function):
    """Each one's name, kind and default."""
    with contextlib.suppress(ValueError):
        return [
            [each.name, each.kind.name, None if each.default is each.empty else ADDRESS.sub("", repr(each.default))]
            for each in inspect.signature(function).parameters.values()
        ]
    return []


def names():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = parameters(value)
            if inspect.isclass(value):
                ours = [each for each in value.__mro__ if each.__module__.startswith(("alloc", "reliability"))]
                members = {key: getattr(value, key) for each in ours for key in vars(each) if not key.startswith("_")}
                members |= (
                    {each.name: None for each in dataclasses.fields(value)} if dataclasses.is_dataclass(value) else {}
                )
                found |= {
                    f"{path}.{key}": parameters(each) if inspect.isfunction(each) else []
                    for key, each in members.items()
                    if not key.startswith("_")
                }
    return found


def flags():
    return {
        name: sorted(flag for each in command.params for flag in each.opts if flag[0] == "-")
        for name, command in railalloc.commands.items()
    }


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {each for key, item in value.items() for each in (f"{path}{key}", *key_paths(item, f"{path}{key}."))}
    return set().union(*(key_paths(item, path) for item in value)) if isinstance(value, list) else set()


def output(folder, run):
    """The exit status, the JSON keys at every depth, and the figures at the top."""
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(shutil.copytree(folder, Path(scratch, "copy"))):
        result = CliRunner().invoke(railalloc, [*shlex.split(run), "--json"], catch_exceptions=False)
    printed = json.loads(result.stdout)
    figures = {key: value for key, value in printed.items() if type(value) in (int, float)}
    return {"status": result.exit_code, "keys": sorted(key_paths(printed)), "figures": figures}


if __name__ == "__main__":
    parts = {"names": names(), "flags": flags(), "runs": {run: output(sys.argv[1], run) for run in RUNS}}
    lines = (
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for part, entries in parts.items()
    )
    print("{" + ",\n".join(lines) + "}")
