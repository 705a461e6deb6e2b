"""Adder counts against the best known: `python benchmarks/adders.py [TABLE] [--effort E] [--only NAME…]`.

data/constants.csv holds 79 constant sets from remi-garcia/jMCM, with the fewest adders that exhaustive search found.
data/multiplierless.csv holds FIR masks from the literature, recalled and not read from the papers, with the fewest
adders known to us of any design checked to meet them; those designs are mostly from remi-garcia/jMCM.
"""

import argparse
import csv
import time
from pathlib import Path

import numpy as np
from scipy.signal import freqz

from hdlgen.design.mask import Band, Mask
from hdlgen.design.request import FirRequest
from hdlgen.fixed.adders.fewest import fewest_adders
from hdlgen.fixed.adders.joint import count_adders, design_multiplierless
from hdlgen.fixed.adders.pipelined import pipelined_graph
from hdlgen.fixed.adders.tournament import structural_adders
from hdlgen.fixed.quantise import design_quantised
from hdlgen.fixed.taps import QuantisedTaps

DATA = Path(__file__).parent / "data"
TAPS = Path(__file__).parent / "taps"


def rows(name: str, only: list[str]) -> list[list[str]]:
    with (DATA / name).open(newline="") as file:
        return [row for row in list(csv.reader(file))[1:] if not only or row[0] in only]


def constants(effort: float, only: list[str]) -> None:
    total, known, slowest = 0, 0, 0.0
    sets = rows("constants.csv", only)
    for name, fewest, values in sets:
        start = time.process_time()
        adders = len(fewest_adders(map(int, values.split()), effort))
        slowest = max(slowest, time.process_time() - start)
        total, known = total + adders, known + int(fewest)
        if adders != int(fewest):
            print(f"{name}: {adders} adders, against {fewest}")
    print(f"{len(sets)} sets: {total} adders, against {known}; the slowest took {slowest:.2f} s of CPU")


def graphs(effort: float, only: list[str]) -> None:
    sets = {name: np.loadtxt(TAPS / f"{name}.txt", int) for name in ("lowpass63", "lowpass127")}
    for count, bits in ((32, 16), (512, 18), (2000, 48)):
        sets[f"random{count}x{bits}"] = np.random.default_rng(0).integers(-(1 << bits - 1), 1 << bits - 1, count)
    print("| constants | levels | adders | node bits | CPU s | fewest: levels | adders | node bits |")
    print("|---" * 8 + "|")
    for name in (name for name in sets if not only or name in only):
        start = time.process_time()
        graph = pipelined_graph(sets[name], 16, effort=effort)
        seconds = time.process_time() - start
        fewest = pipelined_graph(sets[name], 16, effort=effort, fewest=True)
        print(
            f"| {name} | {graph.depth} | {graph.adders} | {graph.node_bits(16)} "
            f"| {seconds:.1f} | {fewest.depth} | {fewest.adders} | {fewest.node_bits(16)} |"
        )


def worst_error(bands: list[Band], taps: QuantisedTaps) -> float:
    """The largest error over its deviation, by SciPy and not by the check that the search itself uses."""
    errors = []
    for band in bands:
        response = freqz(taps.values / taps.gain, worN=np.linspace(band.low, band.high, 100_001), fs=2)[1]
        errors.append(np.abs(np.abs(response) - band.gain).max() / band.deviation)
    return float(max(errors))


def filters(effort: float, only: list[str], show_taps: bool) -> None:
    print(
        "| mask | best known | adders | block + structural | quantised as usual | taps | bits | error / limit | CPU s |"
    )
    print("|---" * 9 + "|")
    for name, text, known in rows("multiplierless.csv", only):
        bands = [Band(*map(float, band.split())) for band in text.split(";")]
        request = FirRequest(Mask(tuple(bands)))
        start = time.process_time()
        taps = design_multiplierless(request, any_gain=True, effort=effort)
        seconds = time.process_time() - start
        adders, structural = count_adders(taps), structural_adders(taps.taps)
        plain = count_adders(design_quantised(request, any_gain=True))
        error = worst_error(bands, taps)
        print(
            f"| {name} | {known} | {adders} | {adders - structural} + {structural} | {plain} "
            f"| {len(taps.taps)} | {taps.bits} | {error:.4f} | {seconds:.0f} |",
            flush=True,
        )
        if show_taps:
            print(f"taps {list(taps.taps)}, frac {taps.frac}, gain {taps.gain!r}")
        if error > 1 + 1e-9:
            raise SystemExit(f"{name} misses its mask")


def main() -> None:
    parser = argparse.ArgumentParser(description="Adder counts against the best known.")
    parser.add_argument("table", nargs="?", choices=("constants", "graphs", "filters"), help="default: all")
    parser.add_argument("--effort", type=float, default=1.0)
    parser.add_argument("--only", nargs="+", default=[], metavar="NAME", help="these rows alone")
    parser.add_argument("--taps", action="store_true", help="print each filter's taps")
    arguments = parser.parse_args()
    if arguments.table in (None, "constants"):
        constants(arguments.effort, arguments.only)
    if arguments.table in (None, "graphs"):
        graphs(arguments.effort, arguments.only)
    if arguments.table in (None, "filters"):
        filters(arguments.effort, arguments.only, arguments.taps)


if __name__ == "__main__":
    main()
