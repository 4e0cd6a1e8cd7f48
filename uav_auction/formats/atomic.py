"""Outputs are written whole or not at all."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from uav_auction.formats.parsing.problems import Place

PathLike = str | os.PathLike[str]


def require_writable(path: PathLike) -> None:
    """Refuse an output file now, rather than after the work."""
    path = Path(path)
    with writing(path):
        if not _is_stream(path):
            _new_draft(path).unlink()


def require_writable_folder(folder: PathLike) -> None:
    """Refuse an output folder, which need not exist yet."""
    folder = Path(folder)
    with writing(folder):
        existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        if not existing.is_dir():
            raise OSError(0, f"{existing} is not a folder")
        _new_draft(existing / os.urandom(8).hex()).unlink()


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yields a draft with the same suffix, which becomes `path` if the block succeeds."""
    path = Path(path)
    with writing(path):
        if _is_stream(path):
            yield path
            return
        draft = _new_draft(path)
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                shutil.copymode(path, draft)
            draft.replace(os.path.realpath(path))
        finally:
            draft.unlink(missing_ok=True)


def write_bytes(path: PathLike, data: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(data)


def write_text(path: PathLike, text: str) -> None:
    """As UTF-8, with the line ends that the text has."""
    write_bytes(path, text.encode())


def write_files(folder: PathLike, texts: Mapping[str, str]) -> list[Path]:
    """Write files by name into a folder. None appears until all are complete."""
    folder = Path(folder)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as drafts:
        for name, text in texts.items():
            drafts.enter_context(replacing(folder / name)).write_bytes(text.encode())
    return [folder / name for name in texts]


def write_set(folder: PathLike, texts: Mapping[str, str], pattern: str) -> list[Path]:
    """`write_files` for files that hold only together. No other may match their `pattern`."""
    if others := sorted(path.name for path in Path(folder).glob(pattern) if path.name not in texts):
        raise Place(str(folder)).error(
            f"it holds files of another export, such as {others[0]}, which would be taken for "
            "part of this one; remove them, or choose another folder"
        )
    return write_files(folder, texts)


def _is_stream(path: Path) -> bool:
    """A pipe or a device, such as /dev/stdout, must be written to and not replaced."""
    return path.is_char_device() or path.is_fifo()


def _new_draft(path: Path) -> Path:
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise OSError(0, "it is a folder")
    if not target.parent.is_dir():
        raise OSError(0, f"there is no folder {path.parent}")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(0, "it is read-only")
    draft = target.with_name(f".draft-{os.urandom(6).hex()}{path.suffix[:20]}")
    draft.touch(exist_ok=False)
    return draft


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns a failure to write there into an InputError."""
    try:
        yield
    except OSError as error:
        raise Place(str(path)).error(f"cannot be written: {error.strerror or error}") from None
