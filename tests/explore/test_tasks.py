import pytest

from hdlgen.errors import ToolError
from hdlgen.explore import tasks
from hdlgen.synth.flow import Flow

HOLD = 'sample_rate = 1e6\ntarget = "hx8k"\n[input]\nbits = 4\n[[stage]]\nkind = "sample_hold"\nperiod = 3\n'


def order(**changes):
    usual = {"text": HOLD, "verilog_sha256": tasks.design(HOLD).verilog_sha256, "seeds": 1}
    return tasks.Order(**usual | {"tools": tasks.tool_versions("hx8k")} | changes)


@pytest.mark.parametrize(
    ("changes", "told"), [({"verilog_sha256": "0"}, "different Verilog"), ({"tools": ["x"]}, "another x")]
)
def test_a_worker_measures_nothing_but_what_was_ordered(changes, told):
    with pytest.raises(ToolError, match=told):
        tasks.route(order(**changes))


@pytest.mark.slow
def test_a_miscompiled_netlist_is_reported(monkeypatch):
    area = Flow.area

    def miscompiled(flow):
        cost, netlist = area(flow), flow.work / "netlist.v"
        netlist.write_text(netlist.read_text().replace(".D(", ".D(~"))
        return cost

    monkeypatch.setattr(Flow, "area", miscompiled)
    routed = tasks.route(order())
    assert routed.fits and routed.fmax_mhz and routed.netlist_fault
