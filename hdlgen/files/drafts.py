"""Files that appear whole and together, or stay as they were."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from hdlgen.errors import InputError


def real(path: Path) -> Path:
    """A link stays one, and its target is replaced."""
    return Path(os.path.realpath(path))


@contextmanager
def drafts_for(paths: Sequence[Path], *, keep: bool = True) -> Iterator[list[BinaryIO]]:
    """A new file for each path, of the same name in a hidden folder. If no fault comes, they take the paths' places."""
    with ExitStack() as folders:
        hidden = (tempfile.TemporaryDirectory(prefix=".hdlgen-", dir=real(path).parent) for path in paths)
        drafts = [Path(folders.enter_context(folder), path.name) for folder, path in zip(hidden, paths, strict=True)]
        with ExitStack() as files:
            yield [files.enter_context(draft.open("w+b")) for draft in drafts]
        if keep:
            _replace({draft: real(path) for draft, path in zip(drafts, paths, strict=True)})


def write_whole(path: Path, data: bytes) -> None:
    with drafts_for([path]) as (file,):
        file.write(data)


def write_new(path: Path, text: str) -> None:
    """A file that exists is refused."""
    try:
        file = path.open("x", encoding="utf-8")
    except FileExistsError:
        raise InputError("it exists already", source=str(path), remedy="Choose another name.") from None
    except OSError as error:
        remedy = "Choose a folder that exists and that you can write in."
        raise InputError(f"it cannot be made: {error.strerror}", source=str(path), remedy=remedy) from None
    try:
        with file:
            file.write(text)
    except BaseException:
        path.unlink()
        raise


def _replace(places: dict[Path, Path]) -> None:
    """The last rename decides. Until it is done, the earlier ones can be undone."""
    *earlier, last = places
    spares = {draft: draft.with_name(".old") for draft in earlier}
    try:
        for draft in earlier:
            if places[draft].exists():
                os.replace(places[draft], spares[draft])
            os.replace(draft, places[draft])
        os.replace(last, places[last])
    finally:
        for draft in earlier if last.exists() else ():
            if spares[draft].exists():
                os.replace(spares[draft], places[draft])
            elif not draft.exists():
                places[draft].unlink()
