"""Results kept on disk under a hash of all that decides them."""

import hashlib
import json
import logging
from contextlib import suppress
from pathlib import Path
from typing import Any

from hdlgen.files.drafts import write_whole

_log = logging.getLogger(__name__)


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


class Cache:
    """Keys and values are anything that JSON holds. Several sweeps may share a folder at once."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._warned = False

    def get(self, key: Any) -> Any:
        """None if it is missing or damaged."""
        with suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
            entry = json.loads(self._path(key).read_bytes())
            if entry["check"] == _digest([key, entry["value"]]):
                return entry["value"]
        return None

    def put(self, key: Any, value: Any) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            write_whole(self._path(key), json.dumps({"check": _digest([key, value]), "value": value}).encode())
        except OSError as error:
            if not self._warned:
                told = "Results cannot be kept in %s (%s), so a sweep cannot resume. HDLGEN_CACHE names another folder."
                _log.warning(told, self._folder, error.strerror)
            self._warned = True

    def _path(self, key: Any) -> Path:
        return self._folder / f"{_digest(key)}.json"
