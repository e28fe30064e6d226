"""Of django-allauth's pages, only those that an installation without open sign-up needs."""

from allauth.account import views as allauth
from django.urls import URLPattern, URLResolver, include, path, re_path

from reports.accounts import access_requests, colleagues, people, views
from reports.usage.access import platform_path, usage_path

own = [
    path("", views.account, name="account"),
    path("login/", allauth.login, name="account_login"),
    path("logout/", allauth.logout, name="account_logout"),
    path("inactive/", allauth.account_inactive, name="account_inactive"),
    path("reauthenticate/", allauth.reauthenticate, name="account_reauthenticate"),
    path("password/change/", allauth.password_change, name="account_change_password"),
    path("password/set/", allauth.password_set, name="account_set_password"),
    path("password/reset/", views.reset_password, name="account_reset_password"),
    path("password/reset/sent/", allauth.password_reset_done, name="account_reset_password_done"),
    path("password/reset/done/", allauth.password_reset_from_key_done, name="account_reset_password_from_key_done"),
    re_path(
        r"^password/reset/(?P<uidb36>[0-9A-Za-z]{1,12})-(?P<key>[-\w]+)/$",
        allauth.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path("two-factor/", include("allauth.mfa.urls")),
    path("ask/", access_requests.ask, name="ask-for-access"),
    path("invitation/<str:token>/", views.invitation, name="invitation"),
]

urlpatterns: list[URLPattern | URLResolver] = [
    path("accounts/", include(own)),
    path("", include("reports.accounts.sso.urls")),
    # The admin's own form would pass by two-factor sign-in.
    path("admin/login/", views.admin_sign_in, name="admin-sign-in"),
    platform_path("people/", people.people, "people"),
    platform_path("people/<id:pk>/remove/", people.remove, "remove-person"),
    platform_path("people/<id:pk>/password/", people.password_link, "password-link"),
    platform_path("people/invite/", people.invite, "invite"),
    platform_path("people/invite/contacts/", people.invite_contacts, "invite-contacts"),
    platform_path("people/invited/", people.invited, "invitations"),
    platform_path("people/invited/<id:pk>/renew/", people.renew, "renew-invitation"),
    platform_path("people/invited/<id:pk>/cancel/", people.cancel, "cancel-invitation"),
    platform_path("people/asked/", access_requests.waiting_requests, "access-requests"),
    platform_path("people/asked/<id:pk>/dismiss/", access_requests.dismiss, "dismiss-access-request"),
    usage_path("library/", colleagues.colleagues, "colleagues"),
    usage_path("library/people/<id:pk>/remove/", colleagues.remove, "remove-colleague"),
    usage_path("library/invited/<id:pk>/cancel/", colleagues.cancel, "cancel-colleague"),
]
