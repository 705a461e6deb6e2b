"""What only a long run meets: bounded memory, progress, a disk that fills, an interrupt, and hardware in chunks."""

import logging
import os
import shutil
import signal
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import hdlgen
from hdlgen.chunks import CHUNK_ROWS, Progress
from hdlgen.fixed.samples import Samples
from hdlgen.playback.comparing import Comparison
from hdlgen.verify import HardwareError, piping
from hdlgen.verify.streaming import simulate_stream
from tests.hardware import build
from tests.playing import noise

ENDINGS = ["wav", "npy", "csv", "s16", "sigmf-meta", "sigmf"]
STEEP_RISE = 'kind = "cic"\ninterpolate = 1000\norder = 1'


def files():
    return {name: Path(name).read_bytes() for name in os.listdir() if name.startswith(("out", "."))}


# Tracing each number of a text file takes too long; benchmarks/recordings.py measures that.
@pytest.mark.parametrize("ending", [each for each in ENDINGS if each != "csv"])
def test_memory_does_not_follow_the_length(play, ending):
    noise(2_000_000).tofile("in.s16")
    noise(10).tofile("short.s16")
    play("short.s16", f"between.{ending}")
    tracemalloc.start()
    counts = [
        play(*names)["samples_out"] for names in (("in.s16", f"between.{ending}"), (f"between.{ending}", "o.s16"))
    ]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert counts == [2_000_000] * 2
    assert peak < 15e6


def test_progress_is_shown_and_counts_span_the_chunks(play, caplog):
    np.save("in.npy", np.tile([0, 0, 0, 40_000], CHUNK_ROWS))
    with caplog.at_level(logging.INFO, "hdlgen"):
        result = play("in.npy", "out.npy", stage='kind = "fir"\ntaps = [1.0]')
    assert (result["clipped"], result["at_limits"]) == (CHUNK_ROWS, CHUNK_ROWS)
    assert [line[-3:] for line in caplog.messages if "through the model" in line] == ["25%", "50%", "75%"]


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(("mishap", "status"), [("nan", 2), ("full disk", 1), ("interrupt", 130)])
def test_a_late_mishap_leaves_the_old_files(play, monkeypatch, ending, mishap, status):
    np.save("in.npy", np.zeros(3))
    play("in.npy", f"out.{ending}")
    before = files()
    np.save("in.npy", np.append(np.zeros(2 * CHUNK_ROWS), np.nan if mishap == "nan" else 0))
    if mishap == "interrupt":
        monkeypatch.setattr(Progress, "advance", lambda *_: signal.raise_signal(signal.SIGINT))
    if mishap == "full disk":
        resource = pytest.importorskip("resource")
        limits, advance = resource.getrlimit(resource.RLIMIT_FSIZE), Progress.advance

        def fill(*arguments):
            resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
            advance(*arguments)

        monkeypatch.setattr(Progress, "advance", fill)
    try:
        result = play("in.npy", f"out.{ending}")
    finally:
        if mishap == "full disk":
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    told = {
        "nan": f"in.npy: sample {2 * CHUNK_ROWS:,} is not",
        "full disk": f"out.{ending}: it could not",
        "interrupt": "interrupted",
    }
    assert (result["status"], files()) == (status, before)
    assert told[mishap] in result["error"]["message"]


def test_an_output_that_cannot_fit_is_refused_at_once(play, monkeypatch):
    noise(1000).tofile("in.s16")
    usage = shutil.disk_usage(".")._replace(free=1_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    result = play("in.s16", "out.wav", stage=STEEP_RISE, rate=1)
    assert "out.wav: it needs at least 2,000,000 bytes" in result["error"]["message"]


def test_the_verilog_keeps_its_state_through_a_long_recording(play):
    noise(2 * CHUNK_ROWS + 2).tofile("in.s16")
    stages = 'kind = "iir"\nmethod = "butterworth"\norder = 1\ncutoff = 50\n[[stage]]\nkind = "mix"\nfrequency = 2000'
    keys = "channels = 3\nports = {input_tlast = true, saturation_flag = true}"
    play("in.s16", "model.sigmf-meta", keys=keys, stage=stages)
    assert play("in.s16", "rtl.sigmf-meta", "--rtl", keys=keys, stage=stages)["differences"] == 0
    assert Path("rtl.sigmf-data").read_bytes() == Path("model.sigmf-data").read_bytes()


@pytest.mark.parametrize("pipes", [True, False])
@pytest.mark.parametrize(
    "keys",
    [
        {"lanes": 2, "stage": [{"kind": "fir", "tap_sets": [[9, -2, 5], [1, 2, 3]]}]},
        {"ports": {"input_tlast": True}, "backpressure": False, "stage": [{"kind": "fft", "size": 8}]},
        {
            "stage": [
                {"kind": "mix", "frequency": 0.3, "tunable": True},
                {"kind": "cic", "decimate": [3, 5], "order": 2},
            ]
        },
    ],
)
def test_the_simulator_takes_chunks_of_any_size(monkeypatch, tmp_path, keys, pipes):
    if not pipes:
        monkeypatch.setattr(piping, "_OPEN_FILES", tmp_path / "none")
    core, values = build({"sample_rate": 2, **keys}), noise(160, 1).astype(np.int64)
    given = core.stages[-1].gathered(simulate_stream(core, np.array_split(values, 7), len(values)))
    assert np.array_equal(given.values, core.run(values).values)


@pytest.mark.parametrize(
    ("port", "tied", "told"),
    [
        ("m_axis_tvalid", "0", "missing output"),
        ("m_axis_tvalid", "seen", "extra output"),
        ("m_axis_tlast", "0", "m_axis_tlast is wrong on word 1"),
        ("m_axis_tdata", "16'h7000", "wrong padding bits"),
    ],
)
def test_verilog_that_breaks_the_streams_rules_fails(monkeypatch, port, tied, told):
    spec = {
        "name": "f",
        "sample_rate": 2,
        "channels": 2,
        "output": {"bits": 12},
        "stage": [{"kind": "fir", "taps": [1]}],
    }
    outputs = {"m_axis_tvalid": "s_axis_tvalid", "m_axis_tlast": "odd", "m_axis_tdata": "0", port: tied}
    verilog = f"""module f (input clk, rst, s_axis_tvalid, m_axis_tready, input [15:0] s_axis_tdata,
        output s_axis_tready, output reg m_axis_tvalid, m_axis_tlast, output reg [15:0] m_axis_tdata);
        reg odd, seen;
        assign s_axis_tready = 1;
        always @(posedge clk) begin
            {" ".join(f"{name} <= {value};" for name, value in outputs.items())}
            {{odd, seen}} <= {{odd ^ s_axis_tvalid, seen | s_axis_tvalid}};
            if (rst) {{odd, seen, m_axis_tvalid}} <= 0;
        end
    endmodule"""
    monkeypatch.setattr(hdlgen.Core, "verilog", lambda _core: verilog)
    with pytest.raises(HardwareError, match=told):
        list(simulate_stream(build(spec), [np.zeros((10, 1), np.int64)], 10))


def test_closing_a_run_stops_its_program(tmp_path):
    command = ["sh", "-c", "echo $$ > pid; exec yes > out"]
    output = piping.exchange(command, [b"unread"], tmp_path / "in", tmp_path / "out")
    assert next(output).startswith(b"y\n")
    output.close()
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_a_program_that_dies_is_reported(tmp_path):
    with pytest.raises(hdlgen.ToolError, match="status 3, and said: alas"):
        list(piping.exchange(["sh", "-c", "echo alas; exit 3"], [bytes(1 << 20)], tmp_path / "in", tmp_path / "out"))


@pytest.mark.parametrize(
    ("given", "differences", "told"),
    [
        (range(10), 0, "all 10 samples equal"),
        (range(7), 3, "7 samples came, not 10"),
        (range(12), 2, "12 samples came, not 10"),
        ([0, 1, 2, 3, 4, 5, 9, 7, 9, 9], 2, "2 samples differ; the first, number 6, is 9, not 6"),
    ],
)
def test_streams_that_are_cut_differently_are_compared(given, differences, told):
    def chunks(values, cuts):
        return map(Samples, np.split(np.reshape(values, (-1, 1)), cuts))

    comparison = Comparison()
    passed = comparison.passing(chunks(given, [0, 3, 3, 8]), chunks(range(10), [1, 1, 5]))
    assert [value for chunk in passed for value in chunk.values[:, 0]] == list(given)
    assert (comparison.differences, comparison.finding().achieved) == (differences, told)
