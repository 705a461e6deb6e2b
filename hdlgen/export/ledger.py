"""The record of which files in an output folder are ours, and of what they held when we wrote them."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

LEDGER = ".hdlgen.json"
# Of files that share a core's folder but are not the core's, so that writing it again leaves them.
SIDE_LEDGER = ".hdlgen.side.json"


def digest(data: bytes) -> str:
    """Blind to line ends, which Git on Windows changes."""
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()


def holds(path: Path, *digests: str | None) -> bool:
    return path.is_file() and digest(path.read_bytes()) in digests


def read_json(path: Path) -> dict[str, Any]:
    """Empty if the file is missing or damaged."""
    try:
        content = json.loads(path.read_bytes()) if path.is_file() else None
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def read_ledger(folder: Path, ledger: str = LEDGER) -> dict[str, str]:
    """Files get deleted on this record's word, so any that would lie outside the folder is left out."""
    root = folder.resolve()
    entries = read_json(folder / ledger).items()
    return {name: held for name, held in entries if "\0" not in name and root in (root / name).resolve().parents}


def ledger_bytes(ledger: Mapping[str, str]) -> bytes:
    return json.dumps(dict(sorted(ledger.items())), indent=1).encode() + b"\n"
