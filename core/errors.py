class Refused(Exception):
    """An action that cannot be taken. The message tells the user why; `field` says where to show it."""

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class Postponed(Exception):
    """A job cannot be done until the set-up is mended. It is kept, however long that takes."""
