"""Joins two circuits, each in ASCII AIGER with symbols, into one in BLIF whose outputs say where they differ."""

from collections.abc import Iterator, Mapping


class Circuit:
    """A literal is twice a node's number, plus 1 if inverted. Every flip-flop starts at 0."""

    def __init__(self, aiger: str) -> None:
        header, *lines = aiger.splitlines()
        rows = iter(lines)
        inputs, flops, outputs, self.gates = (
            [[int(word) for word in next(rows).split()] for _ in range(int(count))] for count in header.split()[2:6]
        )
        names = dict(row.partition(" ")[::2] for row in rows)
        self.inputs = [row[0] for row in inputs]
        self.flops = {names.get(f"l{at}", f"l{at}"): (row[0], row[1]) for at, row in enumerate(flops)}
        self.outputs = {names[f"o{at}"]: row[0] for at, row in enumerate(outputs)}


def miter(first: Circuit, second: Circuit, *, share_state: bool) -> str:
    """Its first outputs are the circuits' own, in order.

    With `share_state`, the second reads the first's flip-flops, and more outputs say whether it would load them
    alike. If none can rise the two are equal by induction, and only the logic that differs has to be searched.
    """
    shared = [name for name in second.flops if name in first.flops] if share_state else []
    borrowed = dict(zip(second.inputs, first.inputs, strict=True))
    borrowed |= {second.flops[name][0]: first.flops[name][0] for name in shared}
    pairs = [(literal, second.outputs[name]) for name, literal in first.outputs.items()]
    pairs += [(first.flops[name][1], second.flops[name][1]) for name in shared]
    lines = [
        ".model miter",
        ".inputs " + " ".join(f"a{literal // 2}" for literal in first.inputs),
        ".outputs " + " ".join(f"differs{at}" for at in range(len(pairs))),
        *_logic(first, "a", {}),
        *_logic(second, "b", borrowed),
    ]
    for at, (one, other) in enumerate(pairs):
        rows = "00 1\n11 1" if (one ^ other) & 1 else "01 1\n10 1"
        lines.append(f".names a{one // 2} b{other // 2} differs{at}\n{rows}")
    return "\n".join([*lines, ".end\n"])


def _logic(circuit: Circuit, copy: str, borrowed: Mapping[int, int]) -> Iterator[str]:
    yield f".names {copy}0"
    for own, lent in borrowed.items():
        yield f".names a{lent // 2} {copy}{own // 2}\n1 1"
    for now, following in circuit.flops.values():
        if now not in borrowed:
            yield f".names {copy}{following // 2} {copy}next{now}\n{~following & 1} 1"
            yield f".latch {copy}next{now} {copy}{now // 2} 0"
    for node, left, right in circuit.gates:
        yield f".names {copy}{left // 2} {copy}{right // 2} {copy}{node // 2}\n{~left & 1}{~right & 1} 1"
