import os
from wsgiref.types import WSGIApplication

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "myaha.settings")

application: WSGIApplication = get_wsgi_application()

# These need the apps, which the line above loads.
from core import check_ins, limits  # noqa: E402
from myaha import checking_in, checks, embedded, startup  # noqa: E402

application = limits.check_content_type(application)
checks.refuse_unsafe_settings()  # also for whoever starts a WSGI server of their own
startup.ready_to_serve()
embedded.start()
checking_in.start(lambda: [check_ins.WEB, *embedded.running()])
