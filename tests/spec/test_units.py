import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hdlgen.errors import InputError
from hdlgen.spec.units import format_frequency, parse_decibels, parse_frequency


@pytest.mark.parametrize(
    ("hz", "spellings"),
    [
        (48e3, ["48 kHz", "48k", "48KHZ", "48 ksps", "48000", "48 000 Hz", "48_000", "4.8e4 hz", " 48\u00a0kS/s "]),
        (1.5e6, ["1.5MS/s", "1.5 Mhz", "1.5 MSPS", "1.5 MSa/s", "1.5M", "1.5 Msamples/s"]),
        (48e3, ["48 kilohertz", "48 kSamples per second", "48 kS / sec", "48'000 Hz", "48,000.0 Hz", "４８㎑"]),
        (2e6, ["2 megahertz", "2 msps", "2 Megasamples/second", "2,000,000"]),
        (1100, ["1.1 kHz"]),
        (69_333_248, ["69.333248 MHz"]),
        (2e9, ["2 GHz", "2 GS/s"]),
        (-0.5, ["−.5 Hz"]),
    ],
)
def test_frequencies(hz, spellings):
    assert [parse_frequency(spelling) for spelling in spellings] == [hz] * len(spellings)


@pytest.mark.parametrize(
    "text", ["24 mhz", "24 mHz", "3,4 kHz", "48,000", "4k8", "48 dB", "10 ms", "10 Ms", "kHz", "", "nan", "4 8", "10³"]
)
def test_doubtful_frequencies_are_refused(text):
    with pytest.raises(InputError):
        parse_frequency(text)


def test_decibels():
    assert [parse_decibels(text) for text in ("60 dB", "60db", "60", "60 dBc", "60 decibels", "–0.5 DB")] == [
        60
    ] * 5 + [-0.5]
    with pytest.raises(InputError):
        parse_decibels("60 Hz")


@settings(derandomize=True, max_examples=200, database=None, deadline=None)
@given(st.floats(1e-12, 1e13))
def test_formatting_keeps_every_digit(hz):
    assert parse_frequency(format_frequency(hz)) == hz
