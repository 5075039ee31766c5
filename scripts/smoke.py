"""Runs the main commands of the installed railalloc, and the inputs that old versions of its libraries got wrong.

It needs nothing but railalloc's own dependencies, so it also serves at their lowest versions. `network` is left to
the workbench's tests, which CI serves from the same installation, because it takes half a minute to compile.
"""

import json
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DATA = Path(__file__).parent.parent / "data"
MARKED_UP, CHINESE = "<r>a & b</r>", "列车车门系统与站台门"
COMMANDS = (
    "check starter.xlsx",
    "solve metro.xlsx --write-model model.lp",
    "solve taiwan.xlsx --solver highs",
    "front metro.xlsx",
    "sweep taiwan.xlsx --over budget --from 90bn --to 100bn",
    "explain taiwan.xlsx",
    "report metro.xlsx --samples 20",
    "evaluate metro.xlsx --plan report/report.xlsx",
    "delay metro.xlsx --plot allowance.png",
    "simulate leis --years 3",
    "calibrate incidents.csv --cause Code --delay 'Delay (min)' --hours 6000",
    "transit line.xlsx",
    "score metro.xlsx",
    "apportion metro.xlsx --method arinc",
    "demonstrate --mtbf 1000 --ratio 2 --sequential --plot test.png",
    "track metro.xlsx warranty-log.csv --hours 3440 --out review",
)


def run(folder, command):
    launch = [sys.executable, "-m", "alloc", *shlex.split(command)]
    done = subprocess.run(launch, cwd=folder, capture_output=True, encoding="utf-8", errors="replace", timeout=120)
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


def write_study(folder, name, encoding):
    folder.mkdir()
    sheets = {
        "settings": "setting,value\ntime_value,100\noperating_hours_per_year,5000",
        "structure": f"element,parent,delay_per_failure\nLine,,1\n{name},Line,",
        "catalog": f"component,alternative,lcc,mtbf_hours\n{name},A,10,100\n{name},B,20,200",
    }
    for sheet, text in sheets.items():
        (folder / f"{sheet}.csv").write_text(text, encoding=encoding)


with tempfile.TemporaryDirectory() as scratch:
    here = shutil.copytree(DATA, Path(scratch, "data"))
    run(here, "init starter.xlsx")
    run(here, "init line.xlsx --transit")
    for command in COMMANDS:
        json.loads(run(here, f"{command} --json"))
    write_study(here / "gbk", CHINESE, "gbk")
    assert json.loads(run(here, "solve gbk --json"))["selection"][0]["component"] == CHINESE
    write_study(here / "marked-up", MARKED_UP, "utf-8")
    run(here, "solve marked-up --out plan.xlsx")
    assert json.loads(run(here, "evaluate marked-up --plan plan.xlsx --json"))["selection"][0]["component"] == MARKED_UP
print(f"{len(COMMANDS) + 5} commands ran.")
