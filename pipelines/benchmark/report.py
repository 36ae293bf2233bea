#!/usr/bin/python3
"""report.py table|headline PART.tsv...: print the measurements and the targets, or the README's
few lines of them.

A line whose parts were not measured is left out."""

import csv
import math
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, fields
from pathlib import Path

SWEEP_POINTS = 100
FREEFEM = ("freefem-tuned", "freefem-plain")
STACKS = ("under-heater", "hollow-metal", "capillary", "two-core", "disk", "tight-bend", "copper",
          "copper-box", "holey", "antiresonant", "electrodes")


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
    load: float

    @property
    def accurate(self) -> bool:
        return self.tolerances <= 1

    @property
    def stage_seconds(self) -> dict[str, float]:
        return {name: float(value) for name, value in re.findall(r"([^,]+)=([^,]+)", self.stages)}


@dataclass(frozen=True)
class Target:
    name: str
    measured: float
    least: float = -math.inf
    most: float = math.inf
    sound: bool = True

    def line(self) -> str:
        bound = f">= {self.least:g}" if self.least > 0 else f"<= {self.most:g}"
        verdict = "met" if self.least <= self.measured <= self.most else "missed"
        return (f"{self.name:<46}{figure(self.measured):>8}{bound:>9}  "
                f"{verdict if self.sound else 'wrong'}")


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

    def peer_seconds(self, case: str, *parts: str) -> float:
        fastest = self.fastest(case, *(parts or (*FREEFEM, "mpb")))
        return fastest.seconds if fastest else math.nan

    def machine(self) -> str:
        model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        cores = len(os.sched_getaffinity(0))
        return (f"{cores} cores of {model[1] if model else os.uname().machine}, "
                f"with a load average of {min(each.load for each in self.all):g} at the start")


def figure(value: float, form: str = ".3g") -> str:
    if math.isnan(value):
        return "-"
    return f"{value:.0f}" if 100 <= value < math.inf else format(value, form)


def times(results: Results) -> Iterator[str]:
    def line(name: str, result: Result) -> str:
        return (f"{name:<38}{figure(result.seconds):>8}{figure(result.cpu_seconds):>8}"
                f"{result.megabytes:>8.0f}{figure(result.error, '.0e'):>8}")

    yield f"{'run':<38}{'seconds':>8}{'CPU':>8}{'MB':>8}{'error':>8}"
    for result in results.find("solves"):
        yield line("gmsh -version" if result.case == "gmsh" else result.case, result)
        for part in FREEFEM:
            if peer := results.fastest(result.case, part):
                yield line(f"  FreeFEM, {part.split('-')[1]}, fineness {peer.setting}", peer)
        for peer in results.find("mpb", result.case)[-1:]:
            yield line(f"  MPB, {peer.setting} pixels/um", peer)
    for result in results.find("sweeps"):
        yield line(f"{result.case}, {SWEEP_POINTS} points, -j {result.setting}", result)
    for result in results.find("devices"):
        yield line(result.case + ("" if result.setting == "-" else f", {result.setting} slices"),
                   result)
    for result in results.find("scaling"):
        yield line(f"lattice, {result.unknowns:.0f} unknowns", result)


def stages(results: Results) -> Iterator[str]:
    programs = ["wg-mesh", "wg-modes", "wg-lsbr", "wg-evolve", "wg-table"]
    yield f"{'CPU seconds':<20}" + "".join(f"{program:>10}" for program in programs)
    for part, case in (("solves", "strip"), ("sweeps", "width"), ("devices", "rotator"),
                       ("devices", "taper"), ("devices", "strip-step")):
        for result in results.find(part, case)[-1:]:
            yield f"{case:<20}" + "".join(
                f"{figure(result.stage_seconds.get(program, math.nan), '.2f'):>10}"
                for program in programs)


def solve_targets(results: Results) -> Iterator[Target]:
    strip = results.seconds("solves", "strip")
    for name, parts in ("fastest peer", ()), ("plain FreeFEM", ("freefem-plain",)):
        for ours in results.find("solves"):
            yield Target(f"{ours.case}: {name} / ours",
                         results.peer_seconds(ours.case, *parts) / ours.seconds,
                         least=30 if ours.case == "strip" else 15, sound=ours.accurate)
    for ours in results.find("solves", "strip"):
        yield Target("strip / gmsh -version", strip / results.seconds("solves", "gmsh"),
                     most=2.5, sound=ours.accurate)
        yield Target("strip: MB", ours.megabytes, most=200)
    for case in "niobate", "leaky-wire", "six-holes", "bend":
        for ours in results.find("solves", case):
            yield Target(f"{case} / strip", ours.seconds / strip, most=10, sound=ours.accurate)
    for case, most in ("heater", 3), ("stressed", 3), ("kerr", 3), ("diode", 5), ("coplanar", 2):
        for ours in results.find("solves", case):
            yield Target(f"{case}: seconds", ours.seconds, most=most, sound=ours.accurate)
    for ours in results.find("solves"):
        if ours.case in STACKS:
            yield Target(f"{ours.case}: seconds", ours.seconds, most=3,
                         sound=ours.accurate or math.isnan(ours.tolerances))
        if ours.case.startswith("far-"):
            yield Target(f"{ours.case} / strip", ours.seconds / strip, most=3, sound=ours.accurate)
    for ours in results.find("solves", "derivatives"):
        yield Target("derivatives: CPU of wg-pert / wg-modes",
                     ours.stage_seconds["wg-pert"] / ours.stage_seconds["wg-modes"], most=1)


def sweep_targets(results: Results) -> Iterator[Target]:
    peer_point = results.peer_seconds("strip") - results.seconds("freefem-tuned", "start")
    sweeps = results.find("sweeps")
    for one, two in zip(sweeps[::2], sweeps[1::2]):
        yield Target(f"{one.case} point, -j 1: fastest peer / ours",
                     peer_point / (one.seconds / SWEEP_POINTS), least=100, sound=one.accurate)
        yield Target(f"{one.case} point, -j 2 / gmsh -version",
                     two.seconds / SWEEP_POINTS / results.seconds("solves", "gmsh"), most=0.7,
                     sound=two.accurate)
        yield Target(f"{one.case}: -j 1 / -j 2, with the same bytes", one.seconds / two.seconds,
                     least=1.7, sound=one.digest == two.digest)


def device_targets(results: Results) -> Iterator[Target]:
    junctions = [each for each in results.find("devices") if not math.isnan(each.error)]
    if not junctions:
        return
    yield Target("full junctions: most seconds", max(each.seconds for each in junctions), most=10,
                 sound=all(each.accurate for each in junctions))
    yield Target("full junctions: most MB", max(each.megabytes for each in junctions), most=2000)
    short, long = results.find("devices", "taper")
    yield Target("twice the slices: factor in time", long.seconds / short.seconds, most=2.2)


def scaling_targets(results: Results) -> Iterator[Target]:
    if not results.find("scaling"):
        return
    small, large = results.find("scaling")
    power = 1 / math.log10(large.unknowns / small.unknowns)
    yield Target("ten times the unknowns: factor in time",
                 (large.seconds / small.seconds) ** power, most=20)
    yield Target("ten times the unknowns: factor in memory",
                 (large.megabytes / small.megabytes) ** power, most=14)
    yield Target("a million unknowns: MB", large.megabytes, most=4000, sound=large.unknowns >= 1e6)


def table(results: Results) -> Iterator[str]:
    yield from (f"On {results.machine()}.", "", *times(results), "", *stages(results), "")
    yield f"{'target':<46}{'measured':>8}{'wanted':>9}"
    for targets in solve_targets, sweep_targets, device_targets, scaling_targets:
        yield from (target.line() for target in targets(results) if not math.isnan(target.measured))


def headline(results: Results) -> Iterator[str]:
    yield ""
    yield "Seconds from text to table, for an error in neff under 1e-6,"
    yield f"on {results.machine()}:"
    yield ""
    yield "| | wg, no tuning | FreeFEM, graded grid | FreeFEM, mesh tuned to the case |"
    yield "|---|---|---|---|"
    for case, name in (("strip", "silicon strip, 2 modes"), ("mmi", "InP ridge, 14 modes"),
                       ("bend", "nitride bend, 2 modes")):
        row = [results.peer_seconds(case, part) for part in ("solves", *reversed(FREEFEM))]
        yield f"| {name} | {' | '.join(figure(seconds, '.2g') for seconds in row)} |"
    for sweep in results.find("sweeps", "width")[-1:]:
        yield f"| the strip at {SWEEP_POINTS} widths | {sweep.seconds:.2g} | | |"
    yield ""


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in ("table", "headline"):
        sys.exit(__doc__)
    print(*(table if sys.argv[1] == "table" else headline)(Results(sys.argv[2:])), sep="\n")
