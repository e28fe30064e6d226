from reports.models.brands import Brand
from tests.routes import Route


def host(world):
    return [world.provider.host_names.create(name="usage.press.example").pk]


def logo(world):
    Brand.objects.create(provider=world.provider, logo=b"pixels", logo_digest="abc")
    return [world.provider.pk, "abc"]


ROUTES = [
    Route("portal-look", "publisher"),
    Route("host-names", "publisher"),
    Route("approve-host-name", "staff", host, "post"),
    Route("remove-host-name", "publisher", host, "post"),
    Route("brand-stylesheet", "anyone", lambda world: ["7a1f3d"]),
    Route("brand-logo", "anyone", logo),
]
