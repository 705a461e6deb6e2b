"""What the direct and the transposed form have in common."""

from dataclasses import dataclass

from hdlgen.plan.fir.network import Network
from hdlgen.plan.targets import Target


@dataclass(frozen=True, eq=False)
class EnginePlan:
    """Takes a network's columns, and gives its rows' exact sums."""

    network: Network
    target: Target

    @property
    def input_bits(self) -> int:
        return self.network.columns * self.network.source.bits

    @property
    def output_bits(self) -> int:
        return self.network.rows * self.network.result.bits
