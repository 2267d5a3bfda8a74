from django.urls import URLPattern, URLResolver, include, path

from interventions.views import adherence, pauses, plans

participant = [
    path("plan/", plans.plan_page, name="plan"),
    path("plan/confirm/", plans.confirm, name="plan-confirm"),
    path("plan/hold/", plans.hold, name="plan-hold"),
    path("plan/decide/", pauses.decide, name="exercise-decide"),
    path("pauses/new/", pauses.new, name="pause-new"),
    path("pauses/<int:pk>/resume/", pauses.resume, name="pause-resume"),
    path("pauses/<int:pk>/change/", pauses.change, name="pause-change"),
    path("pauses/<int:pk>/void/", pauses.void, name="pause-void"),
    path("devices/new/", plans.issue_device, name="device-new"),
    path("devices/<int:pk>/return/", plans.return_device, name="device-return"),
    path("adherence/", adherence.adherence_page, name="participant-adherence"),
    path("adherence/new/", adherence.record_session, name="session-new"),
    path("adherence/<int:pk>/void/", adherence.void_session, name="session-void"),
]

urlpatterns: list[URLPattern | URLResolver] = [
    path("participants/<slug:code>/", include(participant)),
    path("settings/risk/", plans.thresholds, name="risk-thresholds"),
]
