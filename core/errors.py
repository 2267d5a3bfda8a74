from typing import Any


class Refused(Exception):
    """An action that cannot be taken. The message tells the user why; `field` says where to show it."""

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class Unconfirmed(Refused):
    """The user has yet to see what would follow from an action or, if `again`, saw something else."""

    def __init__(self, message: str, consequences: Any, *, again: bool) -> None:
        super().__init__(message)
        self.consequences = consequences
        self.again = again


class Postponed(Exception):
    """A job cannot be done until the set-up is mended. It is kept, however long that takes."""
