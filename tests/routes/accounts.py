from reports.accounts.invitations import invite
from reports.accounts.links import invitation_token
from tests.routes import Route
from tests.support.world import person


def invitation(world):
    return invite(world.publisher, world.provider, [("new@example.org", "librarian", world.north)])[0]


def role(world):
    return [world.librarian.roles.get().pk]


def colleague(world):
    return [person("colleague", "librarian", institution=world.north).roles.get().pk]


def access_request(world):
    return [world.provider.access_requests.create(email="new@example.org").pk]


OPEN = (
    "account_login", "account_inactive", "account_reset_password", "account_reset_password_done",
    "account_reset_password_from_key_done",
)  # fmt: skip
OWN = (
    "account", "account_reauthenticate", "account_change_password", "account_set_password", "mfa_index",
    "mfa_reauthenticate", "mfa_activate_totp", "mfa_generate_recovery_codes",
)  # fmt: skip
# With no second factor there is nothing to show. tests/reports/accounts has one.
WITH_SECOND_FACTOR = ("mfa_deactivate_totp", "mfa_view_recovery_codes", "mfa_download_recovery_codes")

ROUTES = [
    *(Route(name, "anyone") for name in OPEN),
    *(Route(name, "user") for name in OWN),
    *(Route(name, "user", status=404) for name in WITH_SECOND_FACTOR),
    Route("account_logout", "anyone", status=302),
    Route("mfa_authenticate", "anyone", status=302),
    Route("account_reset_password_from_key", "anyone", lambda world: ["1", "wrong"], hides="no longer works"),
    Route("invitation", "anyone", lambda world: [invitation_token(invitation(world))]),
    Route("admin-sign-in", "staff"),
    Route("people", "publisher"),
    Route("invite", "publisher"),
    Route("invitations", "publisher"),
    Route("invite-contacts", "publisher"),
    Route("invite-contacts", "publisher", method="post"),
    Route("renew-invitation", "publisher", lambda world: [invitation(world).pk], "post"),
    Route("cancel-invitation", "publisher", lambda world: [invitation(world).pk], "post"),
    Route("remove-person", "publisher", role, "post"),
    Route("remove-person", "publisher", role),
    Route("ask-for-access", "anyone"),
    Route("access-requests", "publisher"),
    Route("dismiss-access-request", "publisher", access_request, "post"),
    Route("colleagues", "librarian", private=True),
    Route("remove-colleague", "librarian", colleague, private=True),
    Route("remove-colleague", "librarian", colleague, "post", private=True),
    Route("cancel-colleague", "librarian", lambda world: [invitation(world).pk], "post", private=True),
    Route("own-ranges", "librarian", private=True),
    Route("withdraw-ranges", "librarian", method="post", private=True),
    Route("range-proposals", "publisher"),
    Route("range-proposal", "publisher", lambda world: [world.north.range_proposals.create(added="192.0.2.0/24").pk]),
    Route("password-link", "staff", role, "post"),
]
