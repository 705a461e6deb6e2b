"""The commented spec that `hdlgen new` makes."""

from pathlib import Path

from hdlgen.spec.boards import find_board
from hdlgen.spec.names import usable_name
from hdlgen.spec.units import format_frequency

_STARTER = """\
# A low-pass filter. Edit it, then run `hdlgen build` on this file.

{name:27} # the Verilog module; by default, this file's name
sample_rate = "48 kHz"      # a bare number is in Hz
{clock:27} # the faster the clock, the fewer multipliers
{target:27} # generic, hx8k, up5k, ecp5, xc7 or gowin
# channels = 2              # interleaved on the one stream
# backpressure = false      # removes m_axis_tready

[input]
bits = 16                   # also: frac, signed, complex

[output]
bits = 16                   # or "full", to round nothing
# rounding = "half_even"    # or half_up, half_away, floor, toward_zero
# overflow = "saturate"     # or wrap

[[stage]]                   # one or more, in signal order
kind = "fir"
passband = "4 kHz"          # above stopband for a high-pass; two pairs for a band-pass or a band-stop
stopband = "6 kHz"
ripple_db = 0.1             # peak to peak
attenuation_db = 60
# method = "kaiser"         # by default, equiripple
# multipliers = "none"      # shifts and adds only; or the most that may be used

# For taps of your own, put one of these in place of the four lines of the mask:
# taps = [0.25, 0.5, 0.25]
# taps = "taps.txt"         # or .csv, .coe, .mif, .hex, .mem, .fcf, .mat, .npy, .h
"""


def starter_spec(path: Path | None, board_name: str | None) -> str:
    board = None if board_name is None else find_board(board_name)
    return _STARTER.format(
        name=f'name = "{usable_name(path.stem)}"' if path else '# name = "lowpass"',
        clock=f'clock = "{format_frequency(board.clock) if board else "24 MHz"}"',
        target=f'target = "{board.target if board else "generic"}"',
    )
