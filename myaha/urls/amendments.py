from django.urls import path

from assessments.amendments import approval_views, views

urlpatterns = [
    path("settings/amendments/", views.amendment_list, name="amendments"),
    path("settings/amendments/<int:pk>/", views.amendment_page, name="amendment"),
    path("settings/amendments/<int:pk>/discard/", views.discard, name="amendment-discard"),
    path("settings/amendments/<int:pk>/withdraw/", views.withdraw, name="amendment-withdraw"),
    path("sites/<slug:code>/amendments/<int:pk>/", approval_views.record, name="approval-new"),
    path("sites/<slug:code>/approvals/<int:pk>/", approval_views.correct, name="approval-correct"),
    path("sites/<slug:code>/approvals/<int:pk>/void/", approval_views.void, name="approval-void"),
]
