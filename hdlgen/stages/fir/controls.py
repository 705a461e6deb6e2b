"""Taps that change at run time: fixed sets picked by a port, and taps reloaded over a stream."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hdlgen.errors import InputError
from hdlgen.findings import Control
from hdlgen.fixed.fir import FirFilter, TapSet
from hdlgen.fixed.formats import Format, Range
from hdlgen.fixed.samples import Change
from hdlgen.plan.fir.choice import FirPlan
from hdlgen.plan.fir.coefficients import RELOAD_PORT, SET_PORT, set_bits
from hdlgen.plan.fir.direct import DirectPlan
from hdlgen.plan.fir.network import tap_labels
from hdlgen.resources import render


class TapControls:
    """The ports, model and packing functions of one filter's changing taps. For fixed taps it offers nothing."""

    def __init__(self, fir: FirFilter, plan: FirPlan) -> None:
        self._fir = fir
        self._reloads = fir.reloading != "no"
        labels = tap_labels(fir)
        self._labels = labels.real + labels.imag
        store = plan.engine.store if isinstance(plan.engine, DirectPlan) else None
        self._packet = store.packet if store and self._reloads else ()
        self._port_bits = Format(fir.reload_bits, 0).port_bits

    def switches(self, changes: Sequence[Change]) -> list[tuple[int, TapSet]]:
        sets, switches = self._fir.sets, []
        for change in changes:
            if change.control == RELOAD_PORT and self._reloads:
                flat = self._checked(change.value)
                switches.append((change.at, TapSet(flat[: self._fir.length], flat[self._fir.length :])))
            elif change.control == SET_PORT and len(sets) > 1:
                # −1 is all ones on the port, which picks the last set.
                last = np.array_equal(change.value, -1)
                number = len(sets) if last else change.level(f"Give a set's number, from 0 to {len(sets) - 1}.")
                switches.append((change.at, sets[min(number, len(sets) - 1)]))
        return switches

    def pack(self, taps: Any) -> list[int]:
        flat = (0, *self._checked(taps))
        return [flat[label] % (1 << self._port_bits) for label in self._packet]

    def _checked(self, taps: Any) -> tuple[int, ...]:
        """The real parts, then any imaginary ones."""
        fir, given = self._fir, np.asarray(taps)
        if given.shape != (fir.length,) or given.dtype.kind not in ("iufc" if fir.complex else "iuf"):
            kind = "complex" if fir.complex else "real"
            raise InputError(
                f"the core takes {fir.length} {kind} taps", key="taps", remedy="Pad shorter ones with zeros."
            )
        values = [*given.real.tolist(), *(given.imag.tolist() if fir.complex else ())]
        span = Range.of_bits(fir.reload_bits)
        for index, value in enumerate(values):
            if not span.low <= value <= span.high or value != int(value):
                problem = f"tap {index % fir.length} is {value}, not a whole number from {span.low} to {span.high}"
                raise InputError(problem, key="taps", remedy=f"Scale the taps by 2^{fir.frac} and round them.")
        if values != self._mirrored(values):
            remedy = "Keep the symmetry of the first taps, or build the core with reloadable = true."
            raise InputError("the core shares products between mirror taps", key="taps", remedy=remedy)
        return tuple(map(int, values))

    def _mirrored(self, values: Sequence[int]) -> list[int]:
        return [values[abs(label) - 1] * ((label > 0) - (label < 0)) for label in self._labels]

    def controls(self, *, live: bool) -> tuple[Control, ...]:
        fir = self._fir
        if len(fir.sets) > 1:
            last = len(fir.sets) - 1
            return (
                Control(
                    SET_PORT, set_bits(fir), 0, (*dict.fromkeys((last, last // 2, 1, *range(min(last, 8)))),), live
                ),
            )
        if not self._reloads:
            return ()
        span, count = Range.of_bits(fir.reload_bits), len(self._labels)
        lowest = span.low if min(self._labels) > 0 else -span.high
        # Taps of about the first ones' size keep the output out of saturation, where faults would hide.
        size = max(min(2 * max(map(abs, fir.sets[0].real + fir.sets[0].imag)) // int(count**0.5), span.high), 1)
        random = np.random.default_rng(count).integers(-size, size, (2, count), endpoint=True).tolist()
        examples = tuple(self._as_given(self._mirrored(flat)) for flat in (random[0], [lowest] * count, random[1]))
        initial = self._as_given([*fir.sets[0].real, *fir.sets[0].imag])
        return (Control(RELOAD_PORT, self._port_bits, initial, examples, live, self.pack, drops_strays=True),)

    def _as_given(self, flat: list[int]) -> tuple[int | complex, ...]:
        length = self._fir.length
        return tuple(map(complex, flat[:length], flat[length:])) if self._fir.complex else tuple(flat)

    def manifest(self) -> dict[str, object]:
        sets = self._fir.sets
        if self._reloads:
            return {"reloadable": self._fir.reloading, "reload_order": [label - 1 for label in self._packet]}
        if len(sets) == 1:
            return {}
        imaginary = {"tap_sets_imag": [list(taps.imag) for taps in sets]} if self._fir.complex else {}
        return {"tap_sets": [list(taps.real) for taps in sets], **imaginary}

    def files(self, name: str) -> dict[str, str]:
        """The packing function, for hosts that do not have hdlgen."""
        if not self._reloads:
            return {}
        facts = {
            "name": name.replace("$", "_"),
            "fir": self._fir,
            "span": Range.of_bits(self._fir.reload_bits),
            "port_bits": self._port_bits,
            "labels": self._labels,
            "packet": self._packet,
        }
        return {f"{name}_taps.{end}": render(f"pack_taps.{end}.j2", **facts) for end in ("py", "h")}
