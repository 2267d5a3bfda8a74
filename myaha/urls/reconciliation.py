from django.urls import path

from dashboards.reconciliation import views

urlpatterns = [
    path("reconciliation/", views.accounts_page, name="accounts-reconciliation"),
    path("sites/<slug:code>/reconciliation/", views.site_page, name="site-reconciliation"),
    path("sites/<slug:code>/reconciliation/correct/", views.correction_page, name="correct-reconciliation"),
    path(
        "sites/<slug:code>/reconciliation/<int:position>/accept/",
        views.acceptance_page,
        name="accept-lost-allocation",
    ),
]
