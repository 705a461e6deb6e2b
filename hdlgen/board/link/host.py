"""Streaming samples through the core on a board."""

import logging
import math
from bisect import bisect_right
from collections.abc import Generator, Iterable, Iterator
from time import monotonic

import numpy as np

from hdlgen.board.fitting import completed
from hdlgen.board.link import protocol
from hdlgen.board.link.line import Line, LinkError, Reply
from hdlgen.board.link.protocol import CREDIT_BYTES, HELLO, INPUT_BYTES, Identity, Layout
from hdlgen.board.words import words_owed
from hdlgen.chunks import in_blocks
from hdlgen.core import Core, generate
from hdlgen.fixed.samples import Integers, Samples, integer_type
from hdlgen.plan.targets import TARGETS
from hdlgen.spec import Spec
from hdlgen.verify.words import data_words, from_bytes

_log = logging.getLogger(__name__)
_BYTES_AT_ONCE = 1 << 10
_REBUILD = "Run `hdlgen bitstream --program` with this spec, then try again."
_CHECK_BUILD = "Program the board again. If that does not help, report it with the spec."


def core_on_board(spec: Spec, line: Line) -> Core:
    """The spec's core, for the target and the clock that the board states. It must be the very one that it holds."""
    _log.info("Calling the board on %s", line.device)
    held = Identity.unpack(line.ask(HELLO, 0).payload)
    target = held.target.decode("ascii", "replace").strip() if held else ""
    if not held or held.version != protocol.VERSION or target not in TARGETS or not 0 < held.clock < math.inf:
        raise LinkError("its bitstream is from another version of hdlgen", source=line.device, remedy=_REBUILD)
    core = generate(completed(spec, target, held.clock))
    _check_identity(core, line, held)
    return core


def stream_through(core: Core, line: Line, chunks: Iterable[Integers], samples: int) -> Generator[Samples, None, None]:
    """What the board gives from one reset, for chunks that hold so many samples and are as for `core.stream`."""
    layout, came = Layout.of(core), 0
    line.longest_reply += layout.output_depth * layout.output_bytes
    _check_identity(core, line, Identity.unpack(line.ask(HELLO, 0).payload))
    data = (data_words(values, core.input)[:, ::-1].tobytes() for values in in_blocks(chunks, core.input.lanes))
    for output in _Transfer(core, line, layout, data).run(samples // core.input.lanes):
        rows = np.frombuffer(output, np.uint8).reshape(-1, layout.output_bytes)
        yield _samples(core, line, layout, rows[:, ::-1], came)
        came += len(rows)


def _check_identity(core: Core, line: Line, held: Identity | None) -> None:
    if held != Identity.of(core):
        problem = f"the board holds another core than the one that {core.spec.source or 'this spec'} makes"
        raise LinkError(problem, source=line.device, remedy=_REBUILD)


class _Transfer:
    """Sends only what the board has room for, and what it has room to answer if the core cannot be stalled."""

    def __init__(self, core: Core, line: Line, layout: Layout, data: Iterator[bytes]) -> None:
        self._core, self._line, self._layout, self._data = core, line, layout, data
        self._sent = self._consumed = self._sequence = self._received = 0
        self._unsent, self._output = bytearray(), bytearray()

    def run(self, words: int) -> Iterator[bytes]:
        """The output for so many words of input, in whole words."""
        chain, idle_since = self._core.chain, None
        size, owed = words * self._layout.input_bytes, words_owed(self._core, words)
        slowest = chain.clear_clocks + chain.latency + CREDIT_BYTES * float(chain.clocks_per_input)
        patience = self._line.timeout + 2 * slowest / self._core.clock
        while self._received < owed or (self._received == owed and self._sent < size):
            if self._exchange():
                idle_since = None
            elif monotonic() - (idle_since := idle_since or monotonic()) > patience:
                problem = f"the link works, but the core stopped after {self._received:,} of {owed:,} words"
                raise LinkError(problem, source=self._line.device, remedy=_CHECK_BUILD)
            if len(self._output) >= _BYTES_AT_ONCE:
                yield bytes(self._output)
                self._output.clear()
        self._exchange()  # A word too many would show now.
        yield bytes(self._output)

    def _exchange(self) -> bool:
        """Whether anything moved."""
        room = max(self._limit() - self._sent, 0)
        while len(self._unsent) < room and (more := next(self._data, b"")):
            self._unsent += more
        chunk = bytes(self._unsent[:room])
        del self._unsent[:room]
        self._sequence = (self._sequence + 1) % HELLO
        reply = self._line.ask(self._sequence, self._received, chunk)
        self._check(reply)
        consumed = (reply.credit * CREDIT_BYTES - self._consumed) % (2 * INPUT_BYTES)
        self._sent += len(chunk)
        self._consumed += consumed
        self._received += len(reply.payload) // self._layout.output_bytes
        self._output += reply.payload
        return bool(chunk or consumed or reply.payload)

    def _limit(self) -> int:
        # The checksum lands in the board's buffer too, until the frame ends.
        limit, size = self._consumed + INPUT_BYTES - protocol.CRC_BYTES, self._layout.input_bytes
        if self._core.backpressure:
            return limit
        words, room = range(self._sent // size, limit // size + 2), self._received + self._layout.output_depth
        fitting = bisect_right(words, room, key=lambda count: words_owed(self._core, count))
        return min(limit, words[fitting - 1] * size)

    def _check(self, reply: Reply) -> None:
        if not reply.status & protocol.GREETED:
            remedy = "Check its power and cable, then run again."
            raise LinkError("the board restarted during the run", source=self._line.device, remedy=remedy)
        if reply.status & protocol.OVERFLOWED or len(reply.payload) % self._layout.output_bytes:
            raise LinkError("the board lost some of the core's output", source=self._line.device, remedy=_CHECK_BUILD)


def _samples(core: Core, line: Line, layout: Layout, rows: Integers, first: int) -> Samples:
    """`rows` are the words from number `first` on, with their highest byte first."""
    port, side_bytes = core.output, layout.output_bytes - layout.data_bytes
    numbers = from_bytes(rows[:, side_bytes:].reshape(-1, port.port_bits // 8), port.signed)
    values = numbers.reshape(-1, port.numbers)[:, ::-1].reshape(-1, port.parts)
    values = values.astype(integer_type(port.range.signed_bits))
    if not side_bytes:
        return Samples(values)
    side = from_bytes(rows[:, :side_bytes], signed=False)
    if layout.has_last:
        wrong = (side >> layout.user_bits) != ((first + np.arange(1, len(side) + 1)) % core.ends.output_frame == 0)
        if wrong.any():
            problem = f"m_axis_tlast is wrong on word {first + int(wrong.argmax()):,}"
            raise LinkError(problem, source=line.device, remedy=_CHECK_BUILD)
    bits = core.ends.user_bits
    lanes = [side >> lane * bits & (1 << bits) - 1 for lane in range(port.lanes)]
    return Samples(values, np.stack(lanes, axis=1).ravel() if bits else None)
