"""What every table of a spec shares."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, PrivateAttr, model_validator

from hdlgen.errors import InputError
from hdlgen.limits import MAX_SAMPLE_BITS
from hdlgen.spec.fields import Frac, whole
from hdlgen.wording import quoted


class UnknownKeyError(InputError):
    """`messages` adds the remedy, because it knows every table."""

    def __init__(self, key: Any, table: type["Table"]) -> None:
        simple = isinstance(key, str) and key.isidentifier() and len(key) < 60
        super().__init__("there is no such key", key=key if simple else quoted(key))
        self.word = str(key)
        self.table = table


class Table(BaseModel):
    """Subclasses declare their keys as fields, and extend `check` with the rules between them."""

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)

    @classmethod
    def key_names(cls) -> dict[str, str]:
        """Each field's name, and the key that users write for it."""
        return {name: field.alias or name for name, field in cls.model_fields.items()}

    def given(self, *names: str) -> list[str]:
        """Those of `names` that the user wrote."""
        return [name for name in names if name in self.model_fields_set]

    def refuse(self, *names: str, because: str) -> None:
        """A key that would do nothing is a mistake, and is never passed over."""
        for name in self.given(*names):
            raise InputError(f"it has no meaning {because}", key=name, remedy="Remove it.")

    def check(self) -> None:
        """Raise InputError if the keys, each good alone, do not go together."""

    def frequencies(self) -> dict[str, float]:
        """The frequencies in Hz, by key. A stage's are those that must not pass its Nyquist frequency."""
        return {}

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, keys: Any) -> Any:
        if not isinstance(keys, Mapping):
            return keys
        names = cls.key_names()
        for key in keys:
            if key not in names and key not in names.values():
                raise UnknownKeyError(key, cls)
            if names.get(key, key) != key and names[key] in keys:
                raise InputError(f"it is another name for `{names[key]}`", key=key, remedy="Keep one of the two.")
        return {key: value for key, value in keys.items() if value is not None}

    @model_validator(mode="after")
    def _checked(self) -> Self:
        self.check()
        return self


class StageKeys(Table):
    """One [[stage]]. Each kind has a subclass, and a line in `kinds.KINDS`."""

    kind: str
    output_bits: Annotated[int, whole(2, MAX_SAMPLE_BITS)] | None = None
    output_frac: Frac | None = None

    _file_notes: tuple[str, ...] = PrivateAttr(())

    @property
    def file_notes(self) -> tuple[str, ...]:
        """How its coefficient files were read."""
        return self._file_notes


def edge_frequencies(key: str, edges: float | tuple[float, ...] | None) -> dict[str, float]:
    """For `frequencies`: a key that holds an edge, a pair or nothing."""
    if isinstance(edges, tuple):
        return {f"{key}[{place}]": edge for place, edge in enumerate(edges, 1)}
    return {} if edges is None else {key: edges}
