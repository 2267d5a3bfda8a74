from django.urls import path

from assessments.rescoring import views

urlpatterns = [
    path("settings/rescoring/", views.overview, name="rescoring"),
    path("settings/rescoring/preview/", views.preview, name="rescoring-preview"),
    path("settings/rescoring/<int:pk>/", views.report, name="rescoring-report"),
]
