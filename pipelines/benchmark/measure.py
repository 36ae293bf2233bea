#!/usr/bin/python3
"""measure.py PART: time the pipelines of one part of `runs`, and print a table of the results."""

import hashlib
import math
import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
# A pipeline is repeated so many times, or for so long: less if it only gives a point of the plot.
REPEATS = int(os.environ.get("BENCH_REPEATS", "11"))
LEAST_SOLVES = 5  # one run on a shared machine may be half as slow again as the next
SWEEP_SECONDS, TABLE_SECONDS, PLOT_SECONDS = 8.0, 3.0, 0.8
PEERS = ("freefem", "mpb")


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: dict[str, float]  # by program
    megabytes: float
    output: str
    messages: str


def read_lines(name: str) -> list[list[str]]:
    lines = (HERE / name).read_text().splitlines()
    return [line.split() for line in lines if line and not line.startswith("#")]


def run_once(pipeline: str, folder: Path) -> Run:
    """The memory is the sum of each stage's peak, as if all peaked together."""
    commands = [shlex.split(stage) for stage in pipeline.split("|")]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        stages: list[subprocess.Popen[bytes]] = []
        start = time.perf_counter()
        for command in commands:
            source = stages[-1].stdout if stages else None
            sink = output if command is commands[-1] else subprocess.PIPE
            stages.append(subprocess.Popen(command, cwd=folder, stdin=source or subprocess.DEVNULL,
                                           stdout=sink, stderr=messages))
            if source:
                source.close()
        ends = [os.wait4(stage.pid, 0) for stage in stages]
        seconds = time.perf_counter() - start
        output.seek(0)
        messages.seek(0)
        if any(status for _, status, _ in ends):
            sys.exit(f"measure.py: failed: {pipeline}\n{messages.read()}{output.read()}")
        return Run(seconds,
                   {Path(command[0]).name: usage.ru_utime + usage.ru_stime
                    for command, (_, _, usage) in zip(commands, ends)},
                   sum(usage.ru_maxrss for _, _, usage in ends) * 1024 / 1e6,
                   output.read(), messages.read())


def keyed_rows(output: str) -> dict[str, dict[str, str]]:
    """The rows of a table among other text, named as in `references`."""
    header, *lines = [line.split("\t") for line in output.splitlines() if "\t" in line] or [[]]
    rows = [dict(zip(header, line)) for line in lines]
    if "from" in header:
        return {f"{row['from']}>{row['to']}": row for row in rows}
    if len({row.get("case") for row in rows}) > 1:
        return {f"{row['case']}:{row['mode']}": row for row in rows}
    rows.sort(key=lambda row: -float(row["neff"]))
    return {str(rank): row for rank, row in enumerate(rows)}


def compare(case: str, output: str) -> tuple[float, float]:
    """The largest error other than in keff, and the largest share of a tolerance."""
    references = [line[1:] for line in read_lines("references") if line[0] == case]
    if not references:
        return math.nan, math.nan
    rows = keyed_rows(output)
    error = share = 0.0
    for row, column, value, tolerance in references:
        difference = abs(float(rows.get(row, {}).get(column, "nan")) - float(value))
        difference = math.inf if math.isnan(difference) else difference
        allowed = float(tolerance.rstrip("%")) * (float(value) / 100 if "%" in tolerance else 1)
        share = max(share, difference / allowed)
        error = error if column == "keff" else max(error, difference)
    return error, share


def summarise(runs: list[Run]) -> dict[str, str]:
    unknowns = re.findall(r"(\d+) unknowns", runs[0].messages)
    stages = {program: statistics.median(run.cpu_seconds[program] for run in runs)
              for program in runs[0].cpu_seconds}
    return {
        "repeats": str(len(runs)),
        "seconds": f"{statistics.median(run.seconds for run in runs):.4f}",
        "cpu_seconds": f"{sum(stages.values()):.4f}",
        "stages": ",".join(f"{program}={seconds:.4f}" for program, seconds in stages.items()),
        "megabytes": f"{max(run.megabytes for run in runs):.0f}",
        "unknowns": unknowns[-1] if unknowns else "nan",
        "digest": hashlib.sha256(runs[0].output.encode()).hexdigest()[:12],
    }


def measure(part: str, case: str, settings: list[str], pipeline: str) -> Iterator[dict[str, str]]:
    """A peer's settings rise. Its first accurate one is for the table; if that is slow, it is the
    last."""
    solver = part.split("-")[0]
    folder = HERE / solver if solver in PEERS else HERE.parents[1] / "share/examples"
    reached = False
    for setting in settings:
        command = pipeline.replace("{}", setting)
        runs = [run_once(command, folder)]
        error, share = compare(case, runs[0].output)
        tabled = (share <= 1 and not reached) if solver in PEERS else part != "curves"
        reached |= share <= 1
        patience = SWEEP_SECONDS if part == "sweeps" else TABLE_SECONDS if tabled else PLOT_SECONDS
        least = min(LEAST_SOLVES, REPEATS) if part == "solves" else 1
        while len(runs) < least or (
                len(runs) < REPEATS and sum(run.seconds for run in runs) < patience):
            runs.append(run_once(command, folder))
        result = {"part": part, "case": case, "setting": setting, "error": f"{error:.2e}",
                  "tolerances": f"{share:.4g}", **summarise(runs)}
        print(f"{result['seconds']:>8} s  {command}", file=sys.stderr)
        yield result
        if solver in PEERS and reached and sum(runs[0].cpu_seconds.values()) > 1.5:
            return


def main(wanted: str) -> None:
    results = [result
               for part, case, settings, *words in read_lines("runs") if part == wanted
               for result in measure(part, case, settings.split(","), " ".join(words))]
    if not results:
        sys.exit(f"measure.py: there is no part '{wanted}'")
    for line in [results[0].keys(), *(result.values() for result in results)]:
        print("\t".join(line))


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
