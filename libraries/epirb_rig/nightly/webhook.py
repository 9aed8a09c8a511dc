"""Posts a night's summary. The address is often a secret, so no message repeats it."""

import html
import json
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from epirb_rig.errors import InputError

FORMAT = 1
_PATIENCE_S = 15.0


class _NoRedirects(HTTPRedirectHandler):
    """A redirected POST arrives as an empty GET, which would look like success."""

    def redirect_request(self, *args: Any, **kwargs: Any) -> None:
        return None


def check_address(url: str) -> None:
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not parts.username
        # An empty or overlong label would raise only when the night's result is posted.
        (parts.hostname or "").encode("idna")
    except ValueError:
        sound = False
    if not sound or not url.isascii() or any(each.isspace() for each in url):
        raise InputError("--webhook: give an address that begins with https:// or http://, with no space or user name.")


def post(url: str, text: str, details: dict[str, Any]) -> str:
    """Returns what went wrong, or nothing."""
    # Chat services show `text`, and would take a beacon's <name> for a link or a mention.
    body = json.dumps({"format": FORMAT, "text": html.escape(text, quote=False), **details}).encode()
    try:
        build_opener(_NoRedirects).open(
            Request(url, body, {"Content-Type": "application/json"}), None, _PATIENCE_S
        ).close()
    except HTTPError as error:
        error.close()
        return f"The webhook answered with status {error.code}. Check its address."
    except (OSError, HTTPException) as error:
        cause = getattr(error, "reason", error)
        return f"The webhook could not be reached ({getattr(cause, 'strerror', '') or type(cause).__name__})."
    return ""
