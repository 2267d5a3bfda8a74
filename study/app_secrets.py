"""Encrypting the secret that an account shares with its authenticator app.

The key is derived from the audit key. No study starts or is restored without that one, so there is no
further file to copy or to lose. A migration seals with this too, so the format must stay readable.
"""

import hmac
import os

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from core import keys

_NONCE_BYTES = 12


def _cipher() -> AESGCM:
    return AESGCM(hmac.digest(keys.load("audit"), b"two-step secrets", "sha256"))


def _bound_to(user_id: int) -> bytes:
    """Authenticated with the secret, so that one copied to another account will not open."""
    return f"user:{user_id}".encode()


def seal(secret: str, *, user_id: int) -> str:
    nonce = os.urandom(_NONCE_BYTES)
    return (nonce + _cipher().encrypt(nonce, secret.encode(), _bound_to(user_id))).hex()


def unseal(sealed: str, *, user_id: int) -> str | None:
    """None if it was altered, is another account's, or the key is another study's."""
    try:
        stored = bytes.fromhex(sealed)
        return _cipher().decrypt(stored[:_NONCE_BYTES], stored[_NONCE_BYTES:], _bound_to(user_id)).decode()
    except (InvalidTag, ValueError):
        return None
