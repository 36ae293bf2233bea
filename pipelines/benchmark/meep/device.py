#!/usr/bin/python3
"""device.py gap|taper PIXELS: the amplitudes of that example by Meep, with so many pixels to the
micrometre, as rows of the ports view.

Meep's x is our z, its y our x, and its z our y. Both mirror planes are used. On the grid a
forward wave has a false backward part, so a run of a short piece of the feed alone is subtracted."""

import sys
from dataclasses import dataclass
from typing import Any

import meep as mp

FREQUENCY = 1 / 1.55
SILICON, OXIDE = mp.Medium(index=3.476), mp.Medium(index=1.444)
THICKNESS, FEED_WIDTH = 0.22, 0.5
# In micrometres: the oxide beside the silicon, the absorber, and along each lead the distances of
# the monitor, the source and the absorber.
MARGIN, PML = 0.7, 0.5
MONITOR, SOURCE, LEAD = 0.6, 0.9, 1.0
# A short pulse, and the share of its energy that may remain at the end.
BANDWIDTH, REMAINDER = 0.5 * FREQUENCY, 1e-6
PARITY = mp.ODD_Y + mp.EVEN_Z


@dataclass(frozen=True)
class Device:
    length: float
    end_width: float
    broken: bool
    modes_out: tuple[str, ...]  # those of the launch's symmetry, in order


DEVICES = {"gap": Device(0.2, FEED_WIDTH, True, ("TE0",)),
           "taper": Device(1.0, 2.0, False, ("TE0", "TE2"))}


def silicon(device: Device) -> list[mp.GeometricObject]:
    end, far = device.length / 2, device.length / 2 + LEAD + 2 * PML
    if device.broken:
        return [mp.Block(mp.Vector3(far - end, FEED_WIDTH, THICKNESS), material=SILICON,
                         center=mp.Vector3(side * (far + end) / 2)) for side in (-1, 1)]
    wall = [(-far, FEED_WIDTH / 2), (-end, FEED_WIDTH / 2),
            (end, device.end_width / 2), (far, device.end_width / 2)]
    corners = wall + [(x, -y) for x, y in reversed(wall)]
    return [mp.Prism([mp.Vector3(x, y, -THICKNESS / 2) for x, y in corners], THICKNESS,
                     material=SILICON)]


def waves(device: Device, pixels: int, straight: bool) -> list[Any]:
    """The coefficients at each monitor, by mode and direction."""
    def whole(size: float) -> float:
        return 2 * round(size * pixels / 2) / pixels

    def plane(width: float) -> mp.Vector3:
        return mp.Vector3(0, whole(width + 2 * (MARGIN + PML)),
                          whole(THICKNESS + 2 * (MARGIN + PML)))

    end = device.length / 2
    length = whole(device.length + 2 * (LEAD + PML))
    spared = whole(device.length + LEAD) if straight else 0
    feed = mp.Block(mp.Vector3(mp.inf, FEED_WIDTH, THICKNESS), material=SILICON)
    source = mp.EigenModeSource(mp.GaussianSource(FREQUENCY, fwidth=BANDWIDTH, cutoff=4),
                                center=mp.Vector3(-end - SOURCE), size=plane(FEED_WIDTH),
                                eig_parity=PARITY, eig_tolerance=1e-7)
    simulation = mp.Simulation(
        cell_size=plane(FEED_WIDTH if straight else device.end_width) + mp.Vector3(length - spared),
        geometry_center=mp.Vector3(-spared / 2), resolution=pixels,
        geometry=[feed] if straight else silicon(device), default_material=OXIDE, sources=[source],
        boundary_layers=[mp.PML(PML)], symmetries=[mp.Mirror(mp.Y, -1), mp.Mirror(mp.Z)])
    ends = [(-1, FEED_WIDTH, 1), (1, device.end_width, len(device.modes_out))][:2 - straight]
    monitors = [simulation.add_mode_monitor(
        FREQUENCY, 0, 1,
        mp.ModeRegion(center=mp.Vector3(side * (end + MONITOR)), size=plane(width)))
        for side, width, _ in ends]
    simulation.run(until_after_sources=mp.stop_when_energy_decayed(5, REMAINDER))
    return [simulation.get_eigenmode_coefficients(monitor, list(range(1, count + 1)),
                                                  eig_parity=PARITY, eig_tolerance=1e-7).alpha[:, 0]
            for monitor, (_, _, count) in zip(monitors, ends)]


def amplitudes(device: Device, pixels: int) -> list[tuple[str, str, float]]:
    (alone,), (back, out) = waves(device, pixels, True), waves(device, pixels, False)
    return [("o1", "TE0", abs((back[0, 1] - alone[0, 1]) / alone[0, 0]))] + [
        ("o2", mode, abs(out[k, 0] / alone[0, 0])) for k, mode in enumerate(device.modes_out)]


def main(name: str, pixels: int) -> None:
    mp.verbosity(0)
    print("from", "from_mode", "to", "to_mode", "s", sep="\t")
    for port, mode, size in amplitudes(DEVICES[name], pixels):
        print("o1", "TE0", port, mode, f"{size:.5f}", sep="\t")


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in DEVICES or not sys.argv[2].isdigit():
        sys.exit(__doc__)
    main(sys.argv[1], int(sys.argv[2]))
