"""Results kept on disk under a hash of all that decides them."""

import hashlib
import json
import logging
import os
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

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
        draft = self._folder / f".{uuid.uuid4().hex}"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            draft.write_text(json.dumps({"check": _digest([key, value]), "value": value}), encoding="utf-8")
            os.replace(draft, self._path(key))
        except OSError as error:
            if not self._warned:
                told = "Results cannot be kept in %s (%s), so a sweep cannot resume. HDLGEN_CACHE names another folder."
                _log.warning(told, self._folder, error.strerror)
            self._warned = True
        finally:
            with suppress(OSError):
                draft.unlink()

    def _path(self, key: Any) -> Path:
        return self._folder / f"{_digest(key)}.json"
