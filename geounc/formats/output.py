"""Writes a file whole or not at all, and never over an input."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Sequence
from pathlib import Path

from geounc.errors import InputError


def check_output(path: Path, inputs: Sequence[Path] = ()) -> None:
    """Refuse a path that cannot or must not be written."""
    try:
        if not path.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
        if not path.exists():
            return
        if not path.is_file():
            raise InputError(f"{path}: it is not a file. Choose another name.")
        # By identity, so that links and other spellings of the name are caught too.
        if any(each.exists() and path.samefile(each) for each in inputs):
            raise InputError(f"{path}: it is an input, and would be lost. Choose another name.")
        if not os.access(path, os.W_OK):
            raise InputError(f"{path}: it is read-only. Choose another name.")
    except OSError as error:
        raise _unwritable(path, error) from None


def write_output(path: Path, data: bytes, inputs: Sequence[Path] = ()) -> None:
    check_output(path, inputs)
    target = path.resolve()
    draft = target.with_name(f".geounc-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink(missing_ok=True)


def _unwritable(path: Path, error: OSError) -> InputError:
    hint = (
        " If another program has it open, close it." if isinstance(error, PermissionError) else ""
    )
    return InputError(f"{path}: it cannot be written ({error.strerror}).{hint}")
