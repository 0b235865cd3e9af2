"""What a request sends: read within its limits, and only from this site."""

from urllib.parse import urlsplit

from fastapi import Request
from starlette.datastructures import FormData
from starlette.types import Message

from steelclear.errors import Forbidden, Refused
from steelclear.messages import say

LARGEST_UPLOAD_BYTES, MOST_FILES = 256 << 20, 1000
LARGEST_FORM_BYTES, _MOST_FIELDS = 64 << 10, 200


class TooLarge(Refused):
    pass


def require_this_site(request: Request) -> None:
    """Under this console's referrer policy a browser sends its own forms with the origin `null`."""
    origin, site = request.headers.get("origin", "null"), request.headers.get("sec-fetch-site", "none")
    is_foreign = origin != "null" and urlsplit(origin).netloc.lower() != request.headers["host"].lower()
    if is_foreign or site not in ("same-origin", "none"):
        raise Forbidden(say("the request came from another site"))


def limited(request: Request, most_bytes: int) -> Request:
    """The same request, which refuses a body past the limit before reading it all."""
    size = (
        say("{most:,} MiB", most=most_bytes >> 20)
        if most_bytes >> 20
        else say("{most:,} KiB", most=most_bytes >> 10)
    )
    too_large, received = TooLarge(say("a request may hold at most {size}", size=size)), 0
    stated = request.headers.get("content-length", "")
    if stated.isdecimal() and (len(stated) > len(str(most_bytes)) or int(stated) > most_bytes):
        raise too_large

    async def receive() -> Message:
        nonlocal received
        message = await request.receive()
        received += len(message.get("body", b""))
        if received > most_bytes:
            raise too_large
        return message

    return Request(request.scope, receive)


async def form_of(request: Request, with_files: bool = False) -> FormData:
    """The caller closes it."""
    return await limited(request, LARGEST_UPLOAD_BYTES if with_files else LARGEST_FORM_BYTES).form(
        max_files=MOST_FILES if with_files else 0, max_fields=_MOST_FIELDS, max_part_size=LARGEST_FORM_BYTES
    )


def texts_of(form: FormData, name: str) -> list[str]:
    return [each for each in form.getlist(name) if isinstance(each, str)]


def text_of(form: FormData, name: str) -> str:
    if len(set(given := texts_of(form, name))) > 1:
        raise Refused(say("{option} takes one value, and was given two", option=name))
    return given[0] if given else ""
