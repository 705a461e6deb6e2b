"""The parts of a random spec that every kind shares."""

ROUNDINGS = ("half_even", "half_up", "half_away", "floor", "toward_zero")
TARGETS = ("generic", "hx8k", "up5k", "ecp5", "xc7", "gowin")
_IN_HERTZ = {"sample_rate", "clock", "output_rate", "passband", "stopband", "cutoff", "frequency", "carrier", "zero"}
_IN_HERTZ |= {"bandwidth", "compensate"}


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def at_rate(keys, scale, in_hertz=False):
    """A copy of a spec or a stage, with every frequency times `scale`."""
    if isinstance(keys, dict):
        return {key: at_rate(value, scale, key in _IN_HERTZ) for key, value in keys.items()}
    if isinstance(keys, list):
        return [at_rate(value, scale, in_hertz) for value in keys]
    return keys * scale if in_hertz else keys


def lopsided_taps(rng, length, bits):
    """Integers of one of the shapes that the engine treats differently."""
    taps = rng.integers(-(1 << bits - 1), 1 << bits - 1, length)
    shape = pick(rng, "any", "any", "even", "even", "odd", "near miss", "sparse", "powers", "negative", "half-band")
    half = length // 2
    if shape in ("even", "near miss", "half-band"):
        taps[length - half :] = taps[:half][::-1]
    if shape == "odd":
        taps[length - half :] = -taps[:half][::-1]
        taps[half : length - half] = 0
    if shape == "near miss":
        taps[rng.integers(length)] += 1
    if shape == "sparse":
        taps[rng.random(length) < 0.6] = 0
    if shape == "powers":
        taps = rng.choice([-1, 1], length) << rng.integers(0, bits, length)
    if shape == "negative":
        taps = -abs(taps)
    if shape == "half-band":
        taps[half % 2 :: 2] = 0
        taps[half] = 1 << bits - 1
    if not taps.any():
        taps[0] = 1
    return taps.tolist()


def surroundings(rng, *, complex_input=None):
    """Everything but the rates and the stages."""
    bits = pick(rng, 1, 2, 5, 8, 12, 16, 16, 16, 17, 24, 33)
    source = {"bits": bits, "complex": bool(rng.random() < 0.25) if complex_input is None else complex_input}
    if bits > 1:
        source |= pick(rng, {}, {}, {}, {}, {"signed": False}, {"code": "offset_binary"}, {"code": "ones_complement"})
    output = {"rounding": pick(rng, *ROUNDINGS), "overflow": pick(rng, "saturate", "saturate", "wrap")}
    output |= pick(rng, {}, {"bits": "full"}, {"bits": "full"}, {"bits": int(rng.integers(2, 30))})
    if output.get("bits") != "full" and rng.random() < 0.1:
        output["signed"] = False
    return {
        "target": pick(rng, *TARGETS),
        "channels": pick(rng, 1, 1, 1, 1, 2, 3, 4, 5),
        "backpressure": bool(rng.random() < 0.75),
        "input": source,
        "output": output,
        "ports": {key: bool(rng.random() < 0.15) for key in ("axi_names", "input_tlast", "saturation_flag")},
    }
