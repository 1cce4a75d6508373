"""Tells who is behind a request: by a session's cookie, or by a name and a password."""

import base64
import hmac
import logging
import secrets
from collections.abc import Hashable
from datetime import timedelta

from starlette.requests import Request

from resurs.publish.access.guesses import Guesses
from resurs.publish.access.passwords import matches
from resurs.publish.access.visitor import STRANGER, Visitor
from resurs.publish.service import Service
from resurs.register.names import MAX_NAME_LENGTH, fold
from resurs.store.users import User

log = logging.getLogger(__name__)

COOKIE = "resurs_session"
SESSION = timedelta(hours=12)

# Wrong passwords in a quarter of an hour. The wider limits are higher, so that one machine cannot lock a
# name out everywhere.
_AT_A_NAME_FROM_AN_ADDRESS, _AT_A_NAME, _FROM_AN_ADDRESS = 5, 50, 50


class Gate:
    def __init__(self, service: Service) -> None:
        self._service = service
        settings = service.site().settings.http
        password = settings.password and settings.password.get_secret_value()
        self._key = secrets.token_bytes()
        self._shared_name = settings.username
        self._shared = self._digest(settings.username, password) if password else None
        self._guesses = Guesses()
        self._proven: dict[str, bytes] = {}  # by a password's hash; it spares a script the hashing each time
        self._scrapers: set[str] = set()

    @property
    def is_locked(self) -> bool:
        """Whether reading needs a password."""
        return self._shared is not None

    def by_cookie(self, request: Request) -> Visitor:
        token = request.cookies.get(COOKIE)
        user = self._service.store.users.of_session(token, self._service.clock()) if token else None
        return Visitor(user.name, user.role, has_session=True) if user else STRANGER

    def by_header(self, request: Request) -> Visitor:
        """By HTTP Basic authentication, with the shared password or a user's own."""
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        try:
            given = base64.b64decode(token).decode()
        except ValueError:
            return STRANGER
        if scheme.lower() != "basic" or ":" not in given:
            return STRANGER
        if self.is_locked and given.startswith(shared := f"{self._shared_name}:"):
            return self._by_shared_password(request, given.removeprefix(shared))
        name, _, password = given.partition(":")
        user = self.check(request, name, password)
        return Visitor(user.name, user.role) if user else STRANGER

    def check(self, request: Request, name: str, password: str) -> User | None:
        """The user, if the password is theirs. TooManyGuessesError, right or wrong, while a limit holds."""
        key, address = fold(name[:MAX_NAME_LENGTH]), _address(request)
        limits: dict[Hashable, int] = {
            ("both", key, address): _AT_A_NAME_FROM_AN_ADDRESS,
            ("name", key): _AT_A_NAME,
            ("address", address): _FROM_AN_ADDRESS,
        }
        user = self._service.store.users.find(name)
        guess = self._digest(key, password)
        self._guesses.begin(guess, limits)
        proven = user is not None and hmac.compare_digest(self._proven.get(user.password_hash, b""), guess)
        if not (proven or matches(password, user.password_hash if user else None)) or user is None:
            log.warning(
                "A wrong password for %s came from %s", repr(user.name) if user else "no user", address
            )
            return None
        self._guesses.was_right(guess, limits)
        self._proven[user.password_hash] = guess
        return user

    def open_session(self, user: User) -> str:
        token, now = secrets.token_urlsafe(), self._service.clock()
        self._service.store.users.open_session(user, token, now, now + SESSION)
        return token

    def _by_shared_password(self, request: Request, password: str) -> Visitor:
        """Alerts depend on it, so it needs no store, and no guess stops a Prometheus that has scraped."""
        address, scraping = _address(request), request.scope["path"] == "/metrics"
        limits: dict[Hashable, int] = {("shared", address): _AT_A_NAME_FROM_AN_ADDRESS}
        if scraping and address in self._scrapers:
            limits = {}
        guess = self._digest(self._shared_name, password)
        self._guesses.begin(guess, limits)
        if not hmac.compare_digest(guess, self._shared or b""):
            return STRANGER
        self._guesses.was_right(guess, limits)
        if scraping:
            self._scrapers.add(address)
        return Visitor(self._shared_name)

    def _digest(self, name: str, password: str) -> bytes:
        return hmac.digest(self._key, f"{name}:{password}".encode(errors="replace"), "sha256")


def _address(request: Request) -> str:
    return request.client.host if request.client else ""
