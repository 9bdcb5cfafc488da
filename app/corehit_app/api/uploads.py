"""Takes a request's body in, as it comes, to a temporary file."""

import contextlib
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from tempfile import SpooledTemporaryFile
from typing import IO

from fastapi import Request
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.types import Message

from corehit.base.errors import FormatError, TooLargeError
from corehit.portfolio.resources import MEGABYTE
from corehit_workers.limits import past_limit

IN_MEMORY = MEGABYTE

LONGEST_FIELD = 64 * MEGABYTE
"""Of a form, besides its file: a warm start of several million variables."""


@dataclass(frozen=True)
class Upload:
    file: IO[bytes]
    filename: str | None = None
    options: list[tuple[str, str]] = field(default_factory=list)
    """A form's other fields."""


def limited(request: Request, megabytes: float) -> Request:
    """The same request, whose body raises an error once it is too long."""
    received = 0

    def check(size: int) -> None:
        if size > megabytes * MEGABYTE:
            raise TooLargeError(past_limit("The upload", f"{megabytes:g} MB", "max_upload_mb"))

    async def receive() -> Message:
        nonlocal received
        message = await request.receive()
        received += len(message.get("body", b""))
        check(received)
        return message

    check(int(request.headers.get("content-length", 0)))
    return Request(request.scope, receive)


@contextlib.asynccontextmanager
async def receive_upload(request: Request) -> AsyncIterator[Upload]:
    if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        async with _form_upload(request) as upload:
            yield upload
        return
    with SpooledTemporaryFile(IN_MEMORY) as file:
        writer = UploadFile(file)  # type: ignore[arg-type]  # It writes to disk on a thread.
        held = bytearray()
        async for chunk in request.stream():
            held += chunk
            if len(held) >= IN_MEMORY or not chunk:  # The last chunk is empty.
                await writer.write(bytes(held))
                held.clear()
        yield Upload(file)


@contextlib.asynccontextmanager
async def _form_upload(request: Request) -> AsyncIterator[Upload]:
    try:
        form = await request.form(max_files=1, max_fields=100, max_part_size=LONGEST_FIELD)
    except TooLargeError:
        raise
    except (HTTPException, ValueError) as error:
        cause = error.detail if isinstance(error, HTTPException) else error
        raise FormatError(f"the form cannot be read: {cause}") from None
    try:
        file = form.get("file")
        if not isinstance(file, UploadFile):
            raise FormatError("the form has no file called 'file'. Try curl -F file=@FILE.")
        fields = [(name, str(value)) for name, value in form.multi_items() if name != "file"]
        yield Upload(file.file, file.filename, fields)
    finally:
        await form.close()
