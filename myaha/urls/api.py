from django.urls import path

from exchange.api import endpoint, views

urlpatterns = [
    path("api/", endpoint.api, name="api"),
    path("tokens/", views.page, name="tokens"),
    path("accounts/tokens/", views.all_tokens, name="all-tokens"),
    path("tokens/<int:pk>/revoke/", views.revoke, name="token-revoke"),
]
