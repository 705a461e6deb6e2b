"""Small filters that are designed, not given: every FIR method, compensated CICs and all-pass pairs."""

from tests.random_specs.common import pick, surroundings


def _masked(rng):
    edges = pick(rng, (100, 220), (60, 300), (350, 200), ([200, 300], [70, 430]), ([70, 430], [200, 300]))
    keys = {"passband": edges[0], "stopband": edges[1], "ripple_db": pick(rng, 0.1, 1)}
    keys |= {"attenuation_db": int(rng.integers(20, 55)), "effort": 0.25}
    ways = ({}, {}, {"method": "least_squares"}, {"method": "kaiser"}, {"phase": "minimum"}, {"reloadable": True})
    return keys | pick(rng, *ways) | pick(rng, {}, {}, {"gain": "any"}, {"gain": 2.5}, {"multipliers": "none"})


def _windowed(rng):
    keys = {"length": pick(rng, 5, 11, 21), "window": pick(rng, "rectangular", "hann", "hamming", "blackman")}
    keys |= pick(rng, {"cutoff": 120}, {"cutoff": 300, "response": "highpass"}, {"cutoff": [150, 330]})
    return keys | pick(rng, {}, {"coefficient_bits": pick(rng, 6, 12, 20)})


def _real_taps(rng):
    taps = (rng.normal(size=int(rng.integers(1, 9))) * pick(rng, 0.01, 0.3, 1, 40)).round(5).tolist()
    return {"taps": taps} | pick(rng, {}, {"coefficient_bits": 9}, {"multipliers": pick(rng, 1, 3)})


def stage(rng):
    fir = {"kind": "fir"} | pick(rng, _masked, _masked, _windowed, _real_taps)(rng)
    direction, factor = pick(rng, "decimate", "interpolate"), pick(rng, 3, 4, 6)
    edge = 200 / (factor if direction == "decimate" else 1)
    cic = {"kind": "cic", direction: factor, "order": pick(rng, 2, 3), "compensate": edge, "ripple_db": 0.3}
    pair = {"kind": "analytic", "method": "allpass", "passband": [60, 400], "image_rejection_db": pick(rng, 20, 40)}
    return pick(rng, fir, fir, fir, fir, cic, pair | {"decimate": pick(rng, 1, 2)})


def spec(rng):
    keys = stage(rng)
    made = surroundings(rng, complex_input=False if keys["kind"] == "analytic" else None)
    if keys["kind"] == "analytic" and made["output"].get("bits") == "full":
        del made["output"]["bits"]
    clock = 1000 * keys.get("interpolate", 1) * made["channels"] * pick(rng, 1, 1, 2, 3, 7.3, 30)
    return made | {"sample_rate": 1000, "clock": round(clock), "stage": [keys]}
