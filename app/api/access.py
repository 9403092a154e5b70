"""Optional API keys."""

import hashlib
import hmac
from collections.abc import Iterable, Mapping

from pydantic import SecretStr

from app.api.problems import HttpProblem

SECURITY_SCHEMES = {
    "ApiKey": {"type": "apiKey", "in": "header", "name": "X-API-Key", "description": "One of the service's keys."},
    "Bearer": {"type": "http", "scheme": "bearer", "description": "The same key, as a bearer token."},
}


class ApiKeys:
    """Digests are compared, and all of them, so that timing tells neither a key's length nor which key matched."""

    def __init__(self, keys: Iterable[SecretStr]) -> None:
        self._digests = [hashlib.sha256(key.get_secret_value().encode()).digest() for key in keys]

    def check(self, headers: Mapping[bytes, bytes]) -> None:
        if not self._digests:
            return
        scheme, _, token = headers.get(b"authorization", b"").partition(b" ")
        key = headers.get(b"x-api-key") or (token.strip() if scheme.lower() == b"bearer" else b"")
        given = hashlib.sha256(key).digest()
        if not sum(hmac.compare_digest(given, digest) for digest in self._digests):
            raise HttpProblem(
                401,
                "invalid_api_key" if key else "missing_api_key",
                "Send one of this service's keys in the X-API-Key header, or as a bearer token.",
                {"WWW-Authenticate": "Bearer"},
            )
