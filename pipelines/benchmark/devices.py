#!/usr/bin/python3
"""devices.py measure wg|meep: time that half of `device-runs`, and print a table of the results.
devices.py report HALF.tsv: print such a table as wg-device-benchmark(7) has it."""

import csv
import math
import os
import re
import statistics
import sys
from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from measure import HERE, read_lines, run_once
from report import figure

# A pipeline is repeated so many times, or for so many seconds.
REPEATS, PATIENCE = 5, 4.0


@dataclass(frozen=True)
class Result:
    half: str
    part: str
    case: str
    setting: str
    seconds: float
    cpu_seconds: float
    megabytes: float
    error: float
    estimate: float
    warnings: int
    load: float


def launched_rows(output: str) -> list[dict[str, str]]:
    """Those of TE0 into o1, from a ports view among other text."""
    rows = csv.DictReader((line for line in output.splitlines() if "\t" in line), delimiter="\t")
    return [row for row in rows if (row["from"], row["from_mode"]) == ("o1", "TE0")]


def largest_error(case: str, rows: list[dict[str, str]]) -> float:
    """An amplitude that is missing is infinitely wrong."""
    found = {(row["to"], row["to_mode"]): float(row["s"]) for row in rows if row["s"] != "nan"}
    return max((abs(found.get((port, mode), math.inf) - float(value))
                for name, port, mode, value in read_lines("device-references") if name == case),
               default=math.nan)


def measure(half: str, part: str, case: str, setting: str, pipeline: str) -> Result:
    load = os.getloadavg()[0]
    command = pipeline.replace("{}", setting) + (" | wg-table --view ports" if half == "wg" else "")
    runs = [run_once(command, HERE.parents[1] / "share/examples")]
    while len(runs) < REPEATS and sum(run.seconds for run in runs) < PATIENCE:
        runs.append(run_once(command, HERE.parents[1] / "share/examples"))
    rows = launched_rows(runs[0].output)
    result = Result(half, part, case, setting, statistics.median(run.seconds for run in runs),
                    statistics.median(sum(run.cpu_seconds.values()) for run in runs),
                    max(run.megabytes for run in runs), largest_error(case, rows),
                    max((float(row.get("s_err", "nan")) for row in rows), default=math.nan),
                    runs[0].messages.count("warning:"), load)
    print(f"{result.seconds:8.2f} s  {command}", file=sys.stderr)
    return result


def print_measurements(wanted: str) -> None:
    print(*(field.name for field in fields(Result)), sep="\t")
    for half, part, case, settings, *words in read_lines("device-runs"):
        for setting in settings.split(",") if half == wanted else ():
            print(*astuple(measure(half, part, case, setting, " ".join(words))), sep="\t",
                  flush=True)


def label(result: Result) -> str:
    if result.part == "curves":
        return f"{result.case}, " + (f"--tol {result.setting}" if result.half == "wg"
                                     else f"{result.setting} pixels/um")
    return result.case if result.part == "devices" else f"{result.case} {result.setting}"


def machine(load: float) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else os.uname().machine}, "
            f"with a load average of {load:.1f} at the start")


def report(results: list[Result]) -> Iterator[str]:
    """Meep has one core, so its processor time is its time on an idle machine."""
    ours = results[0].half == "wg"
    yield f"On {machine(results[0].load)}."
    yield ""
    yield (f"{'run':<26}{'seconds' if ours else '':>8}{'CPU':>8}{'MB':>7}{'error':>8}"
           + (f"{'s_err':>8}" if ours else ""))
    for each in results:
        yield (f"{label(each):<26}{figure(each.seconds) if ours else '':>8}"
               f"{figure(each.cpu_seconds):>8}{each.megabytes:>7.0f}{figure(each.error, '.4f'):>8}"
               + (f"{figure(each.estimate, '.4f'):>8}" if ours else "")
               + ("  warned" if each.warnings else ""))


def read_results(path: str) -> list[Result]:
    return [Result(*(field.type(row[field.name]) for field in fields(Result)))
            for row in csv.DictReader(Path(path).read_text().splitlines(), delimiter="\t")]


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["measure", "wg" | "meep" as chosen]:
            print_measurements(chosen)
        case ["report", table]:
            print(*report(read_results(table)), sep="\n")
        case _:
            sys.exit(__doc__)
