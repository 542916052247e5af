"""Jobs sent to a service over HTTP."""

import os
import random
import time
from datetime import UTC
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from loewner.client.errors import InputError, ServiceError
from loewner.service.messages import Job, Reply

TIMEOUT = 300.0  # seconds: the service's default deadline, and time in its queue
TRIES = 6  # about eight seconds of pauses, in which a service can restart
FIRST_WAIT, LONGEST_WAIT = 0.25, 60.0  # seconds, doubling; a caller would rather hear of a longer wait
_JITTER = 1.25  # callers that were turned away together should not come back together
_CONNECT_SECONDS = 10  # a host that is up answers far sooner

_BUSY = (429, 502, 503)
_DROPPED = (httpx.ReadError, httpx.WriteError, httpx.RemoteProtocolError)


class Remote:
    def __init__(self, url: str, api_key: str | None = None, timeout: float = TIMEOUT, tries: int = TRIES) -> None:
        address = _address(url)
        key = (os.environ.get("LOEWNER_API_KEY", "") if api_key is None else api_key).strip()
        if not key.isprintable():
            raise InputError._of("invalid_option", "The API key holds a control character. Copy it again.")
        if tries < 1 or not timeout > 0:
            raise InputError._of("invalid_option", "tries must be at least 1, and timeout above 0.")
        self._shown, self._tries = str(address.copy_with(userinfo=b"")), tries
        self._http = httpx.Client(
            base_url=address,
            headers={b"Authorization": f"Bearer {key}".encode()} if key else {},
            timeout=httpx.Timeout(timeout, connect=min(timeout, _CONNECT_SECONDS)),
            # A site's proxy cannot reach this machine's own service.
            trust_env=address.host not in ("localhost", "127.0.0.1", "::1"),
        )

    def send(self, job: Job) -> Reply:
        if job.route.startswith("files/"):
            return self._request("POST", job.route, data=job.fields, files={"file": (job.filename or "file", job.body)})
        return self._request("POST", job.route, content=job.body, headers={"Content-Type": "application/json"})

    def limits(self) -> Reply:
        return self._request("GET", "limits")

    def close(self) -> None:
        self._http.close()

    def _request(self, method: str, route: str, **content: Any) -> Reply:
        """The service keeps no state, so any request can be sent again."""
        tried = 0
        while True:
            wait, tried = min(FIRST_WAIT * 2**tried, LONGEST_WAIT), tried + 1
            try:
                response = self._http.request(method, f"v1/{route}", **content)
            except httpx.RequestError as error:
                if tried == self._tries or not isinstance(error, _DROPPED):
                    raise self._unreachable(error) from error
            else:
                wait = max(wait, _retry_after(response))
                if tried == self._tries or response.status_code not in _BUSY or wait > LONGEST_WAIT:
                    headers = dict(response.headers)
                    return Reply(response.status_code, headers.get("content-type", ""), response.content, headers)
            time.sleep(wait * random.SystemRandom().uniform(1, _JITTER))

    def _unreachable(self, error: httpx.RequestError) -> ServiceError:
        if isinstance(error, httpx.ReadTimeout):
            message = f"{self._shown} did not answer in {self._http.timeout.read:g} s. Try again when it is less busy."
            return ServiceError._of("timed_out", message)
        cause = str(error).rstrip(".") or type(error).__name__
        return ServiceError._of(
            "unreachable", f"{self._shown} cannot be reached: {cause}. Check the URL, and that the service is running."
        )


def _address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url if "://" in url else f"http://{url}")
        address.host.encode("idna")
        if address.scheme in ("http", "https") and address.host and not address.query and (address.port or 0) < 2**16:
            return address.copy_with(path=address.path.rstrip("/").removesuffix("/v1"))
    except (httpx.InvalidURL, UnicodeError):
        pass
    raise InputError._of("invalid_option", "The URL is not valid. Write it as in http://localhost:8000.")


def _retry_after(response: httpx.Response) -> float:
    """In seconds. The header holds either those or a date."""
    text = response.headers.get("Retry-After", "").strip()
    try:
        if text[:1].isdigit():
            return float(text)
        date = parsedate_to_datetime(text)
        return date.replace(tzinfo=date.tzinfo or UTC).timestamp() - time.time()  # the asctime form names no zone
    except (ValueError, OverflowError):
        return 0.0
