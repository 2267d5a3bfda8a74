import pytest
from hypothesis import settings as hypothesis

hypothesis.register_profile("seeded", derandomize=True, deadline=None, max_examples=100, database=None)
hypothesis.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        commits = "committing" in item.fixturenames
        if commits or {"db", "trial"} & set(item.fixturenames):
            item.add_marker(pytest.mark.django_db(databases="__all__", transaction=commits))
            if not item.get_closest_marker("on_one_database"):
                item.add_marker(pytest.mark.database)


@pytest.fixture(autouse=True)
def _own_home(settings, tmp_path):
    settings.MYAHA_HOME = tmp_path / "home"
    settings.MYAHA_KEYS_DIR = tmp_path / "keys"


@pytest.fixture
def committing(transactional_db):
    """For a test whose transactions really commit: threads, a live server, audit heads."""
    from core import triggers

    yield
    triggers.remove()  # so that the tables can be emptied; the flush puts the triggers back


@pytest.fixture
def trial(db):
    from tests.trial_copies import new_trial

    return new_trial()


@pytest.fixture
def mailbox(settings):
    """Mail is on, and goes to this server."""
    from tests.mailbox import Mailbox

    box = Mailbox()
    settings.MYAHA_SENDS_MAIL = True
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", box.port
    box.start()
    yield box
    box.stop()
