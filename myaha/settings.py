"""Django settings. Importing them creates nothing on disk. docs/deployment.md lists the variables."""

import gc
import os
import secrets
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from csp.constants import NONE, SELF
from django.contrib.messages import constants as messages
from django.core.exceptions import ImproperlyConfigured

from core import fonts
from myaha import databases, mailserver
from myaha.homes import default_home


def _whole_number(variable: str, *, default: int, least: int, most: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not (text.isdecimal() and len(text) <= len(str(most)) and least <= int(text) <= most):
        raise ImproperlyConfigured(f"{variable} must be a whole number from {least} to {most}.")
    return int(text)


# At the default of 700, the cycle collector takes half the time of a start, or of a page with many rows.
gc.set_threshold(20_000)

# A wheel carries templates and static files inside this package; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

MYAHA_HOME = Path(os.environ.get("MYAHA_HOME") or default_home("study")).expanduser().resolve()
MYAHA_KEYS_DIR = Path(os.environ.get("MYAHA_KEYS_DIR") or MYAHA_HOME / "keys").expanduser().resolve()
MYAHA_URL = os.environ.get("MYAHA_URL", "").rstrip("/")
_backups = os.environ.get("MYAHA_BACKUP_DIR")
MYAHA_BACKUP_DIR = Path(_backups).expanduser().resolve() if _backups else None
MYAHA_BACKUP_KEEP = _whole_number("MYAHA_BACKUP_KEEP", default=30, least=1, most=9999)
MYAHA_NIGHTLY_HOUR = _whole_number("MYAHA_NIGHTLY_HOUR", default=2, least=0, most=23)  # in UTC
MYAHA_IS_DEMO = False  # `myaha demo` turns this on

SECRET_KEY = secrets.token_hex(32)  # `myaha.startup` replaces it with the study's own before serving

DATABASES = databases.configure(
    MYAHA_HOME, os.environ.get("DATABASE_URL", ""), os.environ.get("IDENTITY_DATABASE_URL", "")
)
DATABASE_ROUTERS = ["study.routers.IdentityRouter"]
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if MYAHA_URL:
    _url = urlsplit(MYAHA_URL)
    if _url.scheme not in ("http", "https") or not _url.hostname or _url.path:
        raise ImproperlyConfigured("MYAHA_URL must look like https://trial.example.org, with no path.")
    ALLOWED_HOSTS.append(_url.hostname)
    CSRF_TRUSTED_ORIGINS = [MYAHA_URL]
    if _url.scheme == "https":
        SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
        SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
        SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
        SECURE_SSL_REDIRECT, SECURE_SSL_HOST, SECURE_REDIRECT_EXEMPT = True, _url.netloc, [r"^healthz$"]

INSTALLED_APPS = [
    "myaha",
    "exchange",
    "interventions",
    "assessments",
    "randomization",
    "safety",
    "screening",
    "study",
    "core",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_otp.plugins.otp_totp",
    "bootstrap",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_htmx",
]

MIDDLEWARE = [
    "myaha.stack.MakeRoom",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "myaha.headers.LimitFeatures",
    "interventions.portal.errors.ExplainToParticipants",
    "core.middleware.Sessions",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "study.idle.EndIdleSignIns",
    "core.outbox.AnswerOutbox",
    "django.contrib.messages.middleware.MessageMiddleware",
    "core.limits.RefuseOversize",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "study.guards.DenyUnlessGranted",
    "assessments.hand_over.lock.HoldLock",
    "core.middleware.ExplainRefusals",
]

ROOT_URLCONF = "myaha.urls"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "core.templatetags.ui"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "study.guards.rights",
                "myaha.context.mode",
                "myaha.context.system_status",
                "safety.context.countdowns",
            ],
        },
    }
]
CRISPY_ALLOWED_TEMPLATE_PACKS = CRISPY_TEMPLATE_PACK = "bootstrap5"
CRISPY_FAIL_SILENTLY = False

STATIC_URL = "/static/"
STATICFILES_DIRS: list[Any] = [_ASSETS / "static", ("fonts", fonts.FOLDER)]
WHITENOISE_USE_FINDERS = True  # so that there is no collectstatic step

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [SELF, "data:"],  # Bootstrap's tick marks
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}
SECURE_CONTENT_TYPE_NOSNIFF = True
SECURE_REFERRER_POLICY = SECURE_CROSS_ORIGIN_OPENER_POLICY = "same-origin"

AUTH_USER_MODEL = "study.User"
AUTHENTICATION_BACKENDS = ["study.backends.StaffBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]
LOGIN_URL = "login"
SESSION_COOKIE_AGE = 12 * 60 * 60
MYAHA_IDLE_SECONDS = _whole_number("MYAHA_IDLE_MINUTES", default=30, least=5, most=720) * 60
MYAHA_OFFLINE_DAYS = _whole_number("MYAHA_OFFLINE_DAYS", default=14, least=1, most=365)

AXES_FAILURE_LIMIT, AXES_COOLOFF_TIME = 5, timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = ["username"]
AXES_DISABLE_ACCESS_LOG = True  # the audit trail has it
# `study.lockout` calls axes itself, in place of its middleware and backend, and not by address.
SILENCED_SYSTEM_CHECKS = ["axes.W002", "axes.W003", "axes.W006"]
# HSTS is for this host alone, and not preloaded: its subdomains may be someone else's.
SILENCED_SYSTEM_CHECKS += ["security.W005", "security.W021"]
OTP_TOTP_ISSUER = "My-AHA"
OTP_TOTP_THROTTLE_FACTOR = 0  # wrong codes count toward the lock-out instead
OTP_TOTP_SYNC = False

MESSAGE_TAGS = {messages.SUCCESS: "good", messages.WARNING: "warn", messages.ERROR: "bad"}
MESSAGE_STORAGE = "django.contrib.messages.storage.cookie.CookieStorage"

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"

_mail = mailserver.server(os.environ.get("EMAIL_URL", ""))
MYAHA_SENDS_MAIL = bool(_mail.host)
EMAIL_HOST, EMAIL_PORT = _mail.host, _mail.port
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail.user, _mail.password
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.starttls, _mail.ssl
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = mailserver.sender(os.environ.get("EMAIL_FROM", ""), MYAHA_URL)

MYAHA_CELERY_APP = "myaha.celery.app"
# Each sweep calls these first, in this order.
MYAHA_TICKS = ["safety.backfill.fill_all", "safety.clock.tick", "dashboards.digest.tick"]
MYAHA_TICKS += ["exchange.documents.actions.discard_expired", "exchange.imports.actions.discard_expired"]
MYAHA_TICKS += ["exchange.exports.actions.discard_expired", "study.actions.erasure.finish"]
MYAHA_TICKS += ["interventions.standings.tick", "myaha.nightly.tick", "assessments.rescoring.offers.tick"]
MYAHA_TICKS += ["study.expiry.tick"]
MYAHA_DOCUMENT_MODULES = ["myaha.progress_report"]  # kinds of PDF from outside `exchange`
MYAHA_WAITING_WORK = "dashboards.waiting.for_role"  # for the pages that give and take roles
MYAHA_API_REQUESTS_A_MINUTE = 300  # for each token
MYAHA_SWEEP_SECONDS = 15.0
MYAHA_LEASE_SECONDS = 60.0
MYAHA_BACKOFF_SECONDS = (15.0, 300.0)  # the first wait, which doubles, and the longest

CELERY_BROKER_URL = os.environ.get("REDIS_URL") or "memory://localhost"
CELERY_BROKER_TRANSPORT_OPTIONS = (
    {"socket_connect_timeout": 5, "socket_timeout": 20, "socket_keepalive": True}
    if os.environ.get("REDIS_URL")
    else {"polling_interval": 0.2}
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None  # wait for Redis however long it is away
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "default"
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in ("alerts", "default")}
CELERY_WORKER_POOL = "threads"
CELERY_WORKER_PREFETCH_MULTIPLIER = 0  # with a limit, a pool of threads pauses for seconds between tasks
CELERY_WORKER_ENABLE_REMOTE_CONTROL = bool(os.environ.get("REDIS_URL"))
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"  # it keeps no file for a crash to damage
CELERY_BEAT_SCHEDULE = {"sessions": {"task": "core.tasks.clear_expired_sessions", "schedule": 60 * 60}}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"waitress.queue": {"level": "ERROR"}, "axes": {"level": "ERROR"}},
}
