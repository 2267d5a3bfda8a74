"""Getting a home and its databases ready, and refusing to run on ones that are not."""

import logging
import sys
import time
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection, connections
from django.db.migrations.executor import MigrationExecutor

from core import home_lock, keys, mail, sweep, triggers
from core.audit import chain
from core.errors import Refused
from core.tasks import clear_expired_sessions
from exchange.registry import loading
from myaha.databases import VARIABLES
from myaha.homes import default_home
from study import identities
from study.models import SettingsVersion, Site
from study.routers import IDENTITY_DATABASE

log = logging.getLogger(__name__)

_RETRY_SECONDS = 2


class DatabaseUnreachable(Refused):
    pass


class _NotUpgraded(Refused):
    pass


def _reach_databases() -> None:
    """Connect once without the pool, which would retry for 30 s and then report only a time-out."""
    for alias, variable in VARIABLES.items():
        if connections[alias].vendor == "postgresql":
            import psycopg

            parameters = connections[alias].get_connection_params()
            parameters.setdefault("connect_timeout", 10)
            try:
                psycopg.connect(**parameters).close()
            except psycopg.Error as error:
                raise DatabaseUnreachable(f"The database in {variable} cannot be reached: {error}") from None


def held_study(*, despite_restore: bool = False) -> SettingsVersion | None:
    """The settings of the study in this home, if there is one. Creates nothing."""
    if not despite_restore:
        home_lock.refuse_unfinished_restore()
    _reach_databases()
    # Heads are read first: they are written after the commit, so a study that has them is visible.
    has_heads, stored = bool(chain.chains_with_heads()), _stored_settings()
    if has_heads and stored is None:
        # A second study begun here would mix its audit heads with the first one's, and spoil both.
        raise Refused(
            f"{settings.MYAHA_HOME} is the home of a study that is not in this database. Check DATABASE_URL "
            "and IDENTITY_DATABASE_URL, restore the database, or choose another MYAHA_HOME."
        )
    return stored


def _stored_settings() -> SettingsVersion | None:
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        return None
    if SettingsVersion._meta.db_table not in connection.introspection.table_names():
        return None
    # The tables may be an earlier release's, which lack the later columns.
    return SettingsVersion.objects.only("stored").order_by("number").last()


def require_study() -> None:
    if held_study() is None:
        raise Refused(
            f"There is no study in {settings.MYAHA_HOME}. Set MYAHA_HOME to the study's folder; "
            f"the demo's is {default_home('demo')}."
        )
    _require_upgrade()
    loading.load_at_start()


def _require_upgrade() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise _NotUpgraded(
            "This study was stored by an earlier version. Run `myaha serve` once to upgrade it."
        )


def migrate() -> None:
    home_lock.share()
    Path(settings.MYAHA_HOME).mkdir(mode=0o700, parents=True, exist_ok=True)
    for name in triggers.missing():
        log.warning("The trigger %s was missing and is being put back. Run `myaha verify`.", name)
    call_command("migrate", verbosity=0, skip_checks=True)
    call_command("migrate", "study", database=IDENTITY_DATABASE, verbosity=0, skip_checks=True)
    clear_expired_sessions()
    loading.load_at_start()


def _require_key_of(site: Site) -> None:
    try:
        keys.load(identities.key_name(site.code))
    except keys.MissingKey as missing:
        last_resort = f"If no copy is left, `myaha rotate-key {site.code} --lost` gives up its identities."
        raise keys.MissingKey(f"{missing} {last_resort}") from None


def ready_to_serve() -> None:
    home_lock.share()
    if missing := triggers.missing():
        raise Refused(f"Append-only triggers are missing ({', '.join(missing)}). Start with `myaha serve`.")
    chain.signing_key()
    for site in Site.objects.all():
        _require_key_of(site)
    # After the others, so that a start without the keys folder leaves no new one in its place.
    settings.SECRET_KEY = keys.create("django").hex()
    sweep.expect()
    loading.load_at_start()
    connections.close_all()


def ready_to_work() -> None:
    """For a worker in a process of its own. Jobs write audit entries and read sealed files."""
    _reach_databases()
    if not mail.address_file().exists():
        raise Refused(
            f"No study has been served from {settings.MYAHA_HOME}. Give the worker the MYAHA_HOME and "
            "MYAHA_KEYS_DIR of `myaha serve`, and start that first."
        )
    if held_study():
        _require_upgrade()
    keys.load("django")  # making a new one would hide that this is the wrong folder
    ready_to_serve()


def wait_until_ready_to_work() -> None:
    """Waits, however long it takes, for a database that is away or has yet to be upgraded."""
    said = ""
    while True:
        try:
            ready_to_work()
            return
        except (DatabaseUnreachable, _NotUpgraded, OperationalError) as cause:
            if str(cause) != said:
                said = str(cause)
                print(f"myaha: Waiting for the database. {said}", file=sys.stderr)  # Celery has no log yet
        connections.close_all()
        time.sleep(_RETRY_SECONDS)
