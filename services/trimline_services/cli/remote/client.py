"""Calls the gateway, and turns every way that can fail into words."""

import json
from types import TracebackType
from typing import Any, Self
from urllib.parse import quote

import httpx

from trimline import InputError

TOKEN_VARIABLE = "TRIMLINE_TOKEN"
_TIMEOUT = httpx.Timeout(300, connect=5)
_LARGEST_PAGE = 1000
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


class UnavailableError(Exception):
    """The system is not there or not ready. The same command may work later."""


class NotFoundError(InputError):
    """The system has nothing by that id."""


def path_of(collection: str, name: str, action: str = "") -> str:
    """The route of one item, whatever characters its id holds."""
    if not name:
        raise InputError("an id must not be empty")
    segment = quote(name, safe="", errors="replace").replace(".", "%2E")
    return f"{collection}/{segment}" + (f"/{action}" if action else "")


class Client:
    def __init__(self, url: str, token: str | None = None) -> None:
        address = _address(url)
        if token and not (token.isascii() and token.isprintable()):
            raise InputError(f"{TOKEN_VARIABLE}: must be printable ASCII")
        self.url = str(address.copy_with(userinfo=b"")).rstrip("/")
        self._has_token = bool(token)
        self._http = httpx.Client(
            base_url=f"{str(address).rstrip('/')}/api",
            headers={"Authorization": f"Bearer {token}"} if token else {},
            timeout=_TIMEOUT,
            trust_env=address.host not in _LOOPBACK,  # A proxy's loopback is not ours.
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._http.close()

    def get(self, path: str, **query: Any) -> Any:
        return self.request("GET", path, None, **query)

    def post(self, path: str, body: object = None, **query: Any) -> Any:
        return self.request("POST", path, body, **query)

    def page(self, path: str, most: int, **query: Any) -> tuple[list[Any], int]:
        """The first `most` items of a paged route, or all for 0, and how many there are."""
        items: list[Any] = []
        while True:
            limit = min(_LARGEST_PAGE, most - len(items)) if most else _LARGEST_PAGE
            page = self.get(path, offset=len(items), limit=limit, **query)
            items += page["items"]
            if not page["items"] or len(items) >= min(page["total"], most or page["total"]):
                return items, page["total"]

    def file(self, path: str, **query: Any) -> bytes:
        """The content of a route that gives a file."""
        response = self._send("GET", path, None, query)
        if not response.is_success:
            self._answer(response)
        return response.content

    def request(self, method: str, path: str, body: object, **query: Any) -> Any:
        return self._answer(self._send(method, path, body, query))

    def _send(self, method: str, path: str, body: object, query: dict[str, Any]) -> httpx.Response:
        try:
            return self._http.request(
                method,
                path,
                params={name: value for name, value in query.items() if value is not None},
                content=body if isinstance(body, bytes | None) else json.dumps(body, separators=(",", ":")),
                headers=None if isinstance(body, bytes | None) else {"Content-Type": "application/json"},
            )
        except (httpx.ConnectError, httpx.ConnectTimeout) as error:
            raise UnavailableError(
                f"nothing answers at {self.url} ({error}); start the system with `trimline up`, "
                "or give its address with --url or TRIMLINE_URL"
            ) from None
        except httpx.HTTPError as error:
            doubt = "" if method == "GET" else "; the change was made whole or not at all"
            raise UnavailableError(f"{self.url} did not finish its answer ({error!r}){doubt}") from None

    def _answer(self, response: httpx.Response) -> Any:
        status = response.status_code
        try:
            answer = response.json()
        except ValueError:
            answer = None
        if response.is_success and answer is not None:
            return answer
        if not isinstance(answer, dict) or "faults" not in answer:
            raise UnavailableError(
                f"{self.url} answers with status {status}, but not as Trimline's gateway does"
            )
        faults = answer["faults"] or [answer["detail"]]
        if status >= 500:
            raise UnavailableError(f"{self.url} cannot do that now: {faults[0]}")
        if status == 401:
            fault = "does not accept the token in" if self._has_token else "needs a token; put it in"
            raise InputError(f"{self.url} {fault} {TOKEN_VARIABLE}")
        raise (NotFoundError if status == 404 else InputError)(*faults)


def _address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url)
        if address.scheme in ("http", "https") and address.host and (address.port or 0) < 2**16:
            return address
    except (httpx.InvalidURL, ValueError):
        pass
    raise InputError(f"--url {url}: must be an address such as http://127.0.0.1:8000")
