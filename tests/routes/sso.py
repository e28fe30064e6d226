from reports.accounts.sso import saml
from reports.models.sso import IdentityProvider
from tests.routes import Route


def unfinished(world, **fields):
    return IdentityProvider.objects.create(provider=world.provider, institution=world.north, protocol="saml", **fields)


def by_id(world):
    return [unfinished(world).pk]


def by_key(world):
    return [unfinished(world).key]


def with_keys(world):
    saml.make_keys(stored := unfinished(world))
    stored.save()
    return [stored.key]


ROUTES = [
    Route("sso", "anyone"),
    Route("sso-connect", "anyone"),
    Route("sso-start", "anyone", by_key, status=400),
    Route("sso-finish", "anyone", by_key, status=400),
    Route("sso-acs", "anyone", by_key, "post"),
    Route("sso-metadata", "anyone", with_keys),
    Route(
        "sso-disconnect",
        "librarian",
        lambda world: [unfinished(world).identities.create(user=world.librarian).pk],
        "post",
    ),
    Route("identity-providers", "publisher"),
    Route("identity-provider", "publisher", by_id),
    Route("remove-identity-provider", "publisher", by_id, "post"),
    Route("library-sso", "librarian", private=True),
    Route("remove-library-sso", "librarian", method="post", private=True),
]
