from django.urls import URLPattern, URLResolver, include, path

from assessments.autosaves.views import unsaved_changes
from assessments.views import adaptive, autosave, corrections, entry, visits
from dashboards.views import participants as overview
from randomization.views import offer_page
from safety.views import withdrawals
from screening import views as screening
from study.views import participants, withdrawal

visit = [
    path("", visits.visit_page, name="visit"),
    path("begin/", visits.begin_visit, name="begin-visit"),
    path("missed/", visits.miss_visit, name="miss-visit"),
    path("not-done/", visits.rest_not_done, name="visit-not-done"),
    path("date/", visits.change_date, name="visit-date"),
    path("eligibility/", overview.eligibility_page, name="eligibility"),
    path("forms/<slug:instrument>/", entry.form_page, name="form"),
    path("forms/<slug:instrument>/autosave/", autosave.autosave, name="form-autosave"),
    path("forms/<slug:instrument>/test/", adaptive.adaptive_test, name="adaptive-test"),
]

participant: list[URLPattern | URLResolver] = [
    path("", overview.participant_page, name="participant"),
    path("record/", overview.record_page, name="participant-record"),
    path("unsaved/", unsaved_changes, name="unsaved-changes"),
    path("identity/", participants.identity, name="identity"),
    path("identity/correct/", corrections.correct_registration, name="correct-registration"),
    path("consent/<int:pk>/correct/", corrections.correct_consent, name="correct-consent"),
    path("screening/begin/", visits.begin_screening, name="begin-screening"),
    path("screening/end/", screening.end_screening, name="end-screening"),
    path("screening/reopen/", visits.reopen_screening, name="reopen-screening"),
    path("screening/medication/", screening.review_medication, name="review-medication"),
    path("screening/again/", screening.request_rescreen, name="request-rescreen"),
    path("screening/again/decide/", screening.decide_rescreen, name="decide-rescreen"),
    path("allocate/", overview.allocate_page, name="allocate"),
    path("offer/", offer_page, name="offer"),
    path("withdraw/", withdrawals.withdraw, name="withdraw"),
    path("withdraw/<int:pk>/cancel/", withdrawal.cancel_withdrawal, name="cancel-withdrawal"),
    path("visits/<slug:visit>/", include(visit)),
]

urlpatterns = [
    path("participants/", overview.participant_list, name="participants"),
    path("participants/new/", participants.register, name="register"),
    path("participants/<slug:code>/", include(participant)),
]
