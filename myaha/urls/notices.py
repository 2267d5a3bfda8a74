from django.urls import path

from dashboards.status import views as status
from dashboards.views import inbox

urlpatterns = [
    path("notices/", inbox.inbox, name="inbox"),
    path("notices/read/", inbox.mark_all_read, name="mark-all-read"),
    path("notices/<int:pk>/", inbox.open_notice, name="open-notice"),
    path("status/", status.system_status, name="system-status"),
    path("healthz", status.healthz, name="healthz"),
]
