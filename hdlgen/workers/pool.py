"""What every pool offers. Calls and their results travel as bytes."""

import os
import pickle
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from hdlgen.errors import HdlgenError, InputError, ToolError, UnmetError, own_fault

Result = TypeVar("Result")


class Pool(ABC):
    def map(
        self, function: Callable[[Any], Result], arguments: Sequence[Any]
    ) -> Iterator[tuple[int, Result | HdlgenError]]:
        """Each argument's index with its result or its fault, as they end. `function` must be importable."""
        for index, reply in self._replies([pickle.dumps((function, argument)) for argument in arguments]):
            yield index, pickle.loads(reply)

    def call(self, function: Callable[[Any], Result], argument: Any) -> Result:
        ((_, result),) = self.map(function, [argument])
        if isinstance(result, HdlgenError):
            raise result
        return result

    @abstractmethod
    def _replies(self, requests: Sequence[bytes]) -> Iterator[tuple[int, bytes]]: ...

    @abstractmethod
    def close(self) -> None: ...


def answer(request: bytes) -> bytes:
    try:
        function, argument = pickle.loads(request)
        return pickle.dumps(function(argument))
    except Exception as error:
        if os.environ.get("HDLGEN_TRACEBACK"):
            traceback.print_exception(error)
        return refusal(error)


def refusal(error: BaseException) -> bytes:
    return pickle.dumps(portable(error))


def portable(error: BaseException) -> HdlgenError:
    """The fault in one of the basic classes, since a subclass may not survive pickling."""
    for kind in (InputError, UnmetError, ToolError, HdlgenError):
        if isinstance(error, kind):
            return kind(error.problem, key=error.key, remedy=error.remedy, source=error.source)
    if isinstance(error, MemoryError | OSError):
        cause = getattr(error, "strerror", None) or str(error) or "memory ran out"
        return ToolError(f"the worker could not go on: {cause}", remedy="Check its memory and its free space.")
    return own_fault(error)
