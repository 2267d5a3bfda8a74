from django.urls import path

from assessments.views import offline

urlpatterns = [
    path("service-worker.js", offline.service_worker, name="service-worker"),
    path("tablet/", offline.tablet_page, name="tablet"),
    path("tablet/check/", offline.check_held, name="tablet-check"),
    path("participants/<slug:code>/visits/<slug:visit>/offline/", offline.packing_list, name="packing-list"),
]
