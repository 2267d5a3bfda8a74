"""The names that the system status had in release 0.1.0."""

from dashboards.status.summary import SystemStatus as Pulse
from dashboards.status.summary import oversees_mail, read

__all__ = ["Pulse", "oversees_mail", "read"]
