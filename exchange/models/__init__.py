from exchange.models.documents import Document
from exchange.models.exports import Export, Format
from exchange.models.imports import Import
from exchange.models.orders import KEPT_FOR
from exchange.models.registry import RegisteredInstrument
from exchange.models.tokens import Token

__all__ = ["KEPT_FOR", "Document", "Export", "Format", "Import", "RegisteredInstrument", "Token"]
