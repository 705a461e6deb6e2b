"""Two cores inside an Amaranth design: an audio front end that halves the rate, then removes the converter's offset.

    python examples/amaranth/front_end.py [FILE.v]

simulates the design in Amaranth's simulator against the cores' models, and can write it as Verilog.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from amaranth import Module, signed
from amaranth.back import verilog
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.sim import Simulator, SimulatorContext

import hdlgen

CLOCK = 960_000
MASK = {"passband": "10 kHz", "stopband": "38 kHz", "ripple_db": 0.2, "attenuation_db": 50}
HALVE = {"kind": "decimate", "factor": 2, **MASK}
BLOCK_DC = {"kind": "iir", "method": "butterworth", "order": 1, "response": "highpass", "cutoff": "200 Hz"}


class FrontEnd(wiring.Component):
    i: Any
    o: Any

    def __init__(self) -> None:
        self.decimator = hdlgen.generate(hdlgen.load({"sample_rate": "96 kHz", "clock": CLOCK, "stage": [HALVE]}))
        self.dc_blocker = hdlgen.generate(hdlgen.load({"sample_rate": "48 kHz", "clock": CLOCK, "stage": [BLOCK_DC]}))
        super().__init__({"i": In(stream.Signature(signed(16))), "o": Out(stream.Signature(signed(16)))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.decimator = decimator = self.decimator.component()
        m.submodules.dc_blocker = dc_blocker = self.dc_blocker.component()
        wiring.connect(m, wiring.flipped(self.i), decimator.i)
        wiring.connect(m, decimator.o, dc_blocker.i)
        wiring.connect(m, dc_blocker.o, wiring.flipped(self.o))
        return m

    def model(self, samples: list[int]) -> list[int]:
        return self.dc_blocker.model(self.decimator.model(samples)).tolist()


def simulate(design: FrontEnd, samples: list[int]) -> list[int]:
    """What comes out while the sink is ready on one clock in three."""
    results: list[int] = []

    async def source(context: SimulatorContext) -> None:
        context.set(design.i.valid, 1)
        for sample in samples:
            context.set(design.i.payload, sample)
            await context.tick().until(design.i.ready)
        context.set(design.i.valid, 0)

    async def sink(context: SimulatorContext) -> None:
        for clock in range(12 * len(samples) + 200):
            context.set(design.o.ready, clock % 3 == 0)
            _, _, given, payload = await context.tick().sample(design.o.valid & design.o.ready, design.o.payload)
            if given:
                results.append(payload)

    simulator = Simulator(design)
    simulator.add_clock(1 / CLOCK)
    simulator.add_testbench(source, background=True)
    simulator.add_testbench(sink)
    simulator.run()
    return results


def main(arguments: list[str]) -> int:
    design = FrontEnd()
    samples = np.round(6000 + 20000 * np.sin(2 * np.pi * np.arange(480) / 48)).astype(int).tolist()
    results = simulate(design, samples)
    equal = results == design.model(samples)
    print(f"{len(results)} samples {'equal' if equal else 'DIFFER from'} the models'.")
    print(f"The offset falls from {np.mean(samples):.0f} to {np.mean(results[-24:]):.0f}.")
    if arguments:
        Path(arguments[0]).write_text(verilog.convert(design, name="front_end", emit_src=False), encoding="utf-8")
    return 0 if equal else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
