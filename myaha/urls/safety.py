from django.urls import URLPattern, URLResolver, include, path

from safety.views import events, reports

event = [
    path("", events.event_page, name="event"),
    path("follow-up/", events.follow_up, name="event-follow-up"),
    path("review/", events.judge, name="event-review"),
    path("death/", events.answer_death, name="event-death"),
    path("ethics/", events.ethics_told, name="event-ethics"),
    path("reports/new/", reports.new_report, name="sae-report-new"),
    path("reports/<int:report>/", reports.report_page, name="sae-report"),
    path("attachments/new/", reports.attach, name="attachment-new"),
    path("attachments/<int:pk>/", reports.attachment, name="attachment"),
    path("attachments/<int:pk>/withdraw/", reports.withdraw_attachment, name="attachment-withdraw"),
]

urlpatterns: list[URLPattern | URLResolver] = [
    path("safety/", events.event_list, name="events"),
    path("safety/<slug:code>/<int:number>/", include(event)),
    path("participants/<slug:code>/events/", events.participant_events, name="participant-events"),
    path("participants/<slug:code>/events/new/", events.new_event, name="event-new"),
]
