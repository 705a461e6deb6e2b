"""The names that a Verilog module, and the files named after it, can have."""

import re
from typing import Any

from hdlgen.errors import InputError
from hdlgen.spec.fields import takes
from hdlgen.wording import quoted

_LONGEST = 100

# IEEE 1800's keywords, which include IEEE 1364's: many tools read every file as SystemVerilog.
_KEYWORDS = """
accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins
binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const
constraint context continue cover covergroup coverpoint cross deassign default defparam design disable dist do edge
else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule
endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect
export extends extern final first_match for force foreach forever fork forkjoin function generate genvar global
highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input
inside instance int integer interconnect interface intersect join join_any join_none large let liblist library local
localparam logic longint macromodule matches medium modport module nand negedge nettype new nexttime nmos nor
noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority program
property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase
randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1
s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled signed small
soft solve specify specparam static string strong strong0 strong1 struct super supply0 supply1 sync_accept_on
sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand
trior trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var vectored virtual void
wait wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor
"""
# Icarus's own keywords, and SystemVerilog's built-in package and classes.
_RESERVED = frozenset(f"{_KEYWORDS} bool wone wreal std mailbox process semaphore".split())
_PORT_OR_PRIMITIVE = re.compile(r"a?clk|rst|aresetn|[sm]_axis_t\w+|SB_[A-Z0-9_]+|MULT18X18D?|DP16KD|DSP48E1")


@takes({"type": "string", "pattern": "^[A-Za-z_][A-Za-z0-9_]*$"})
def read_name(name: Any) -> str:
    if not isinstance(name, str):
        raise InputError(f"{quoted(name)} is not text", remedy='Write name = "voice", with the quotes.')
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        problem = "is not a Verilog identifier: letters, digits and _, with no digit first"
    elif name in _RESERVED:
        problem = "is a reserved word in Verilog or SystemVerilog"
    elif _PORT_OR_PRIMITIVE.fullmatch(name):
        problem = "is the name of a port or of an FPGA primitive"
    elif len(name) > _LONGEST:
        problem = f"is longer than {_LONGEST} characters"
    else:
        return name
    raise InputError(f"{quoted(name)} {problem}", remedy=f'Write name = "{usable_name(name)}" at the top of the spec.')


def usable_name(text: str) -> str:
    """The nearest name that `read_name` takes."""
    name = "_".join(re.findall(r"[A-Za-z0-9_]+", text))[: _LONGEST - len("filter_")] or "filter"
    taken = name in _RESERVED or _PORT_OR_PRIMITIVE.fullmatch(name)
    return f"filter_{name}" if taken or name[0].isdigit() else name
