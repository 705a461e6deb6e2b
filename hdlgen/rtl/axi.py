"""The top of the Verilog: a chain behind AXI4-Stream names, with each number in whole bytes."""

from typing import Any

from amaranth import Cat, ClockDomain, Elaboratable, Module, Shape, Signal, Value

from hdlgen.plan.chain import ChainPlan
from hdlgen.rtl.block import numbers
from hdlgen.rtl.chain import Chain, Ends
from hdlgen.rtl.pipeline import Pipeline, shape_of


class AxiTop(Elaboratable):
    def __init__(self, plan: ChainPlan, ends: Ends, *, axi_names: bool) -> None:
        self._ends, self._axi_names = ends, axi_names
        self._chain = chain = Chain(plan, ends)
        self._clock, self._reset = Signal(name="clock"), Signal(name="reset")
        self._input = Signal(ends.input.numbers * ends.input.port_bits, name="input_word")
        self._output = Signal(ends.output.numbers * ends.output.port_bits, name="output_word")
        ports = {
            "aclk" if axi_names else "clk": self._clock,
            "aresetn" if axi_names else "rst": self._reset,
            "s_axis_tdata": self._input,
            "s_axis_tvalid": chain.i.valid,
            "s_axis_tready": chain.i.ready,
            "s_axis_tlast": chain.i_last if ends.input_frame else None,
            "m_axis_tdata": self._output,
            "m_axis_tvalid": chain.o.valid,
            "m_axis_tready": chain.o.ready if ends.backpressure else None,
            "m_axis_tlast": chain.o_last if ends.output_frame else None,
            "m_axis_tuser": chain.o_user if ends.user_bits else None,
        }
        ports |= {name: getattr(chain, name) for name in chain.control_names}
        self.ports = [(name, signal) for name, signal in ports.items() if signal is not None]

    def elaborate(self, platform: Any) -> Module:
        m, ends = Module(), self._ends
        m.domains.sync = domain = ClockDomain()
        m.submodules.chain = chain = self._chain
        given = numbers(self._input, Shape(ends.input.port_bits))
        results = numbers(Value.cast(chain.o.payload), shape_of(ends.output.range))
        pipe, byte_wide = Pipeline(m), Shape(ends.output.port_bits)
        m.d.comb += [
            domain.clk.eq(self._clock),
            domain.rst.eq(~self._reset if self._axi_names else self._reset),
            chain.i.payload.eq(Cat(number[: ends.input.bits] for number in given)),
            self._output.eq(Cat(pipe.wire(number, f"result_{at}", byte_wide) for at, number in enumerate(results))),
        ]
        return m
