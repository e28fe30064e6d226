from reports.models import Item, Title, Usage
from reports.portal import menu
from reports.usage.access import Scope


def labels(place):
    return {link.entry.label for link in menu.links(place)}


def test_what_a_platform_does_not_use_is_not_in_its_menus(world):
    library = Scope(world.platform, world.north, world.librarian)
    edition = world.platform.editions.create(year=2024)
    assert {"Usage Factor", "Harvests"} <= labels(world.platform)
    assert "Titles" in labels(library) and "Usage Factor" not in labels(library)
    world.platform.editions.update(public=True)
    assert "Usage Factor" in labels(library)

    edition.delete()
    for model in (Usage, Item, Title):
        model.objects.all().delete()
    assert "Usage Factor" not in labels(world.platform) and "Titles" not in labels(library)
    world.rival_institution.delete()
    assert not {"Accounts", "Harvests"} & labels(world.rival_platform)
