#!/usr/bin/python3
"""report.py table|headline PART.tsv...: print the measurements, or the README's few lines of them.

A line whose parts were not measured is left out."""

import csv
import math
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, fields
from pathlib import Path

SWEEP_POINTS = 1000
FREEFEM = ("freefem-tuned", "freefem-plain")
COMPARED = {"strip": "silicon strip, 2 modes", "rib": "GaAs rib, 2 modes",
            "mmi": "InP ridge, 14 modes", "leaky-wire": "leaky silicon wire, 1 mode",
            "bend": "nitride bend, 2 modes"}
# Each sweep's words in the README, if it is there, and the single solve that it is compared with.
SWEEPS = {"width": ("the strip at 1000 widths", "strip"),
          "wavelength": ("", "strip"),
          "width-fields": ("1000 widths, with their fields", "strip"),
          "wavelength-fields": ("", "strip"),
          "cut-offs": ("all modes at 1000 widths, through three cut-offs", "strip"),
          "random": ("1000 random rotators", "rotator"),
          "random-wide": ("", "rotator")}


@dataclass(frozen=True)
class Result:
    part: str
    case: str
    setting: str
    stages: str
    digest: str
    seconds: float
    cpu_seconds: float
    megabytes: float
    error: float
    tolerances: float
    unknowns: float

    @property
    def accurate(self) -> bool:
        return self.tolerances <= 1

    @property
    def mark(self) -> str:
        return "  outside its tolerance" if self.tolerances > 1 else ""

    @property
    def stage_seconds(self) -> dict[str, float]:
        return {name: float(value) for name, value in re.findall(r"([^,]+)=([^,]+)", self.stages)}


class Results:
    def __init__(self, paths: list[str]) -> None:
        self.all = [
            Result(*(field.type(row[field.name]) for field in fields(Result)))
            for path in paths
            for row in csv.DictReader(Path(path).read_text().splitlines(), delimiter="\t")]

    def find(self, part: str, case: str | None = None) -> list[Result]:
        return [each for each in self.all if each.part == part and case in (None, each.case)]

    def seconds(self, part: str, case: str) -> float:
        return next((each.seconds for each in self.find(part, case)), math.nan)

    def fastest(self, case: str, *parts: str) -> Result | None:
        """Of the settings that are accurate."""
        return min((each for part in parts for each in self.find(part, case) if each.accurate),
                   key=lambda each: each.seconds, default=None)

    def peer_seconds(self, case: str, part: str) -> float:
        fastest = self.fastest(case, part)
        return fastest.seconds if fastest else math.nan

    def machine(self) -> str:
        model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        cores = len(os.sched_getaffinity(0))
        return f"{cores} cores of {model[1] if model else os.uname().machine}"


def figure(value: float, form: str = ".3g") -> str:
    if math.isnan(value):
        return "-"
    return f"{value:.0f}" if 100 <= value < math.inf else format(value, form)


def times(results: Results) -> Iterator[str]:
    def line(name: str, result: Result) -> str:
        return (f"{name:<34}{figure(result.seconds):>8}{figure(result.cpu_seconds):>8}"
                f"{result.megabytes:>8.0f}{figure(result.error, '.0e'):>8}"
                f"{'' if result.part == 'mpb' else result.mark}")

    yield f"{'run':<34}{'seconds':>8}{'CPU':>8}{'MB':>8}{'error':>8}"
    for result in results.find("solves"):
        yield line(result.case, result)
        for part in FREEFEM:
            if peer := results.fastest(result.case, part):
                yield line(f"  FreeFEM, {part.split('-')[1]}, fineness {peer.setting}", peer)
        for peer in results.find("mpb", result.case)[-1:]:
            yield line(f"  MPB, {peer.setting} pixels/um", peer)
    for result in results.find("sweeps"):
        yield line(f"{result.case}, -j {result.setting}", result)
    for result in results.find("devices"):
        yield line(result.case + ("" if result.setting == "-" else f", {result.setting} slices"),
                   result)
    for result in results.find("scaling"):
        yield line(f"lattice, {result.unknowns:.0f} unknowns", result)


def stages(results: Results) -> Iterator[str]:
    programs = ["wg-mesh", "wg-modes", "wg-lsbr", "wg-evolve", "wg-table"]
    yield f"{'CPU seconds':<20}" + "".join(f"{program:>10}" for program in programs)
    for part, case in (("solves", "strip"), ("sweeps", "width"), ("devices", "rotator-chain"),
                       ("devices", "taper"), ("devices", "strip-step")):
        for result in results.find(part, case)[-1:]:
            yield f"{case:<20}" + "".join(
                f"{figure(result.stage_seconds.get(program, math.nan), '.2f'):>10}"
                for program in programs)


def peer_ratios(results: Results) -> Iterator[str]:
    yield f"{'FreeFEM / ours':<20}{'tuned':>10}{'plain':>10}{'tuned, CPU':>12}"
    for case in COMPARED:
        ours, tuned = results.fastest(case, "solves"), results.fastest(case, FREEFEM[0])
        if ours and tuned:
            yield (f"{case:<20}{figure(tuned.seconds / ours.seconds, '.1f'):>10}"
                   f"{figure(results.peer_seconds(case, FREEFEM[1]) / ours.seconds, '.1f'):>10}"
                   f"{figure(tuned.cpu_seconds / ours.cpu_seconds, '.1f'):>12}")


def sweep_ratios(results: Results) -> Iterator[str]:
    peer_point = (results.peer_seconds("strip", FREEFEM[0])
                  - results.seconds("freefem-tuned", "start"))
    yield f"{'sweep':<20}{'in solves':>10}{'FreeFEM / ours':>16}"
    for case, (_, single) in SWEEPS.items():
        runs = results.find("sweeps", case)
        for run in runs[-1:]:
            solves = run.seconds / results.seconds("solves", single)
            ratio = math.nan if math.isnan(run.error) else peer_point * SWEEP_POINTS / run.seconds
            differ = "  the bytes depend on -j" if run.digest != runs[0].digest else ""
            yield f"{case:<20}{figure(solves, '.1f'):>10}{figure(ratio, '.0f'):>16}{differ}"


def table(results: Results) -> Iterator[str]:
    yield f"On {results.machine()}."
    for block in times, peer_ratios, sweep_ratios, stages:
        yield ""
        yield from block(results)


def headline(results: Results) -> Iterator[str]:
    yield ""
    yield f"Seconds from text to table, for an error in neff under 1e-6, on {results.machine()}."
    yield "The filters had all the cores, and FreeFEM one."
    yield ""
    yield "| | wg, no tuning | FreeFEM, graded grid | FreeFEM, mesh tuned to the case |"
    yield "|---|---|---|---|"
    for case, name in COMPARED.items():
        row = [results.peer_seconds(case, part) for part in ("solves", *reversed(FREEFEM))]
        yield f"| {name} | {' | '.join(figure(seconds, '.2g') for seconds in row)} |"
    for case, (name, _) in SWEEPS.items():
        for sweep in results.find("sweeps", case)[-1:]:
            if name:
                yield f"| {name} | {figure(sweep.seconds, '.2g')} | | |"
    yield ""


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in ("table", "headline"):
        sys.exit(__doc__)
    print(*(table if sys.argv[1] == "table" else headline)(Results(sys.argv[2:])), sep="\n")
