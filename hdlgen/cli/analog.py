"""`hdlgen analog`."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hdlgen.cli.streams import print_json, printable

if TYPE_CHECKING:
    from hdlgen.analog.job import Result


class Family(StrEnum):
    butterworth = "butterworth"
    chebyshev = "chebyshev"
    bessel = "bessel"


class Series(StrEnum):
    E6 = "E6"
    E12 = "E12"
    E24 = "E24"
    E48 = "E48"
    E96 = "E96"
    E192 = "E192"


class CapacitorSeries(StrEnum):
    E6 = "E6"
    E12 = "E12"
    E24 = "E24"


def analog(
    context: typer.Context,
    spec: Annotated[
        Path | None, typer.Argument(metavar="SPEC", help="A TOML spec, for its rates, bits and band.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="DIR", help="By default, a folder in build/.")
    ] = None,
    reconstruction: Annotated[
        bool, typer.Option("--reconstruction", help="The filter after the DAC, not the one before the ADC.")
    ] = False,
    passband: Annotated[list[str] | None, typer.Option(metavar="HZ", help="An edge; twice for a pair.")] = None,
    stopband: Annotated[list[str] | None, typer.Option(metavar="HZ", help="An edge; twice for a pair.")] = None,
    ripple_db: Annotated[str | None, typer.Option(metavar="DB", help="Peak to peak.  [default: 0.5]")] = None,
    attenuation_db: Annotated[str | None, typer.Option(metavar="DB", help="By default, what the bits need.")] = None,
    sample_rate: Annotated[str | None, typer.Option(metavar="HZ", help="The converter's, with no spec.")] = None,
    bits: Annotated[int | None, typer.Option(min=1, max=64, metavar="N", help="The converter's resolution.")] = None,
    tone: Annotated[list[str] | None, typer.Option(metavar="HZ", help="Show where it aliases to; repeatable.")] = None,
    family: Annotated[Family | None, typer.Option(help="By default Butterworth, or Chebyshev if shorter.")] = None,
    resistors: Annotated[Series, typer.Option(case_sensitive=False, help="Their series.")] = Series.E96,
    capacitors: Annotated[
        CapacitorSeries, typer.Option(case_sensitive=False, help="Their series.")
    ] = CapacitorSeries.E12,
    json: Annotated[bool, typer.Option("--json", help="Print the result, or the error, as JSON.")] = False,
) -> int:
    """Design an anti-aliasing or reconstruction filter: parts and a SPICE netlist.

    Give a spec, or a mask of your own in any of the four responses.
    """
    from hdlgen.analog import job, report
    from hdlgen.analog.series import Stock
    from hdlgen.cli.progress import showing_progress
    from hdlgen.export.folder import check_writable, install_beside

    request = job.Request(
        spec=spec,
        reconstruction=reconstruction,
        passband=passband or (),
        stopband=stopband or (),
        ripple_db=ripple_db,
        attenuation_db=attenuation_db,
        sample_rate=sample_rate,
        bits=bits,
        tones=tone or (),
        family=family and family.value,
        stock=Stock(resistors.value, capacitors.value),
    )
    if output:
        check_writable(output)
    notes = [job.NOTE]
    with showing_progress(notes):
        result = job.run(request)
        folder = output or Path("build") / result.name
        install_beside(folder, report.files(result))
    (_tell_scripts if context.obj else _tell_people)(result, folder, notes)
    return 0 if result.built.check.ok else 1


def _tell_scripts(result: "Result", folder: Path, notes: list[str]) -> None:
    from hdlgen.analog.netlist import placed_parts

    built = result.built
    print_json(
        {
            "ok": built.check.ok,
            "name": result.name,
            "folder": str(folder),
            "family": built.family,
            "response": built.mask.shape,
            "order": built.order,
            "gain": built.gain,
            "mask": asdict(built.mask),
            "parts": [asdict(part) for part in placed_parts(built)],
            "tones": [asdict(tone) for tone in result.tones],
            "findings": [asdict(finding) for finding in result.findings()],
            "notes": notes,
            "error": None,
        }
    )


def _tell_people(result: "Result", folder: Path, notes: list[str]) -> None:
    from hdlgen.cli.tables import print_findings

    print_findings(result.name, result.findings(), notes)
    print(printable(f"Wrote {folder / 'filter.cir'}, with parts.csv and analog.html beside it"))
