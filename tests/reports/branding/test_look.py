import io
import itertools
import re
from pathlib import Path

import pytest
from django.contrib.staticfiles import finders
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from lxml import html
from PIL import Image, PngImagePlugin

from reports.accounts.invitations import invite
from reports.branding import logos
from reports.core import palette
from reports.core.errors import UserError
from reports.models import Provider
from reports.models.brands import Brand
from tests.support.pages import page_text, run_jobs
from tests.support.world import PASSWORD

SCRIPT = b"<script>alert(1)</script>"
LOOK = {
    "name": "Test <Insights>", "colour": "FC0", "support_email": "help@press.example",
    "help_url": "press.example/help", "privacy_url": "https://press.example/privacy",
}  # fmt: skip


def image(kind="PNG", size=(900, 300), **options):
    Image.new("RGB", size, "navy").save(written := io.BytesIO(), kind, **options)
    return written.getvalue()


def contrast(*colours):
    """WCAG 2's formula, written apart from the product's."""

    def lightness(colour):
        digits = colour[1:] if len(colour) == 7 else "".join(2 * each for each in colour[1:])
        parts = [int(digits[n : n + 2], 16) / 255 for n in (0, 2, 4)]
        linear = [each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in parts]
        return sum(weight * each for weight, each in zip((0.2126, 0.7152, 0.0722), linear, strict=True))

    low, high = sorted(map(lightness, colours))
    return (high + 0.05) / (low + 0.05)


@pytest.mark.parametrize(("scheme", "shades"), [(0, palette.light), (1, palette.dark)])
def test_text_keeps_its_contrast_with_any_colour(scheme, shades):
    assert round(contrast("#767676", "#fff"), 2) == 4.54
    block = Path(finders.find("counterweb/base.css")).read_text().split(":root")[scheme + 1]
    base = dict(re.findall(r"--([\w-]+): (#\w+)", block))
    grounds = ["page", "surface", "sunken", "accent-soft", "success-soft", "warning-soft", "error-soft"]
    pairs = [
        *itertools.product(["accent", "accent-strong"], grounds),
        *itertools.product(["on-accent"], ["accent", "accent-strong"]),
        *itertools.product(["ink", "muted", "error", "success", "warning"], ["accent-soft"]),
    ]
    for parts in itertools.product(["00", "40", "77", "c0", "ff"], repeat=3):
        colours = base | shades("#" + "".join(parts))
        assert [pair for pair in pairs if contrast(colours[pair[0]], colours[pair[1]]) < 4.5] == [], parts


def test_a_colour_that_is_dark_enough_is_kept():
    assert palette.light("#7a1f3d")["accent"] == "#7a1f3d"


def test_only_the_pixels_of_a_logo_are_kept():
    (notes := PngImagePlugin.PngInfo()).add_text("Comment", SCRIPT)
    for upload in (image(pnginfo=notes) + SCRIPT, image("JPEG", comment=SCRIPT), image("GIF", comment=SCRIPT)):
        assert SCRIPT in upload
        png = logos.as_png(io.BytesIO(upload))
        assert SCRIPT not in png and Image.open(io.BytesIO(png), formats=["PNG"]).size == (480, 160)


@pytest.mark.parametrize(
    ("upload", "cause"),
    [
        (b'<?xml version="1.0"?><svg onload="alert(1)"/>', "can carry a script"),
        (SCRIPT, "is no PNG"),
        (image()[:200], "damaged"),
        (image("BMP", (4, 4)), "is no PNG"),
        (b"GIF89a\xff\xff\xff\xff" + image("GIF")[10:], "too many pixels"),
        (b"\0" * (logos.MOST_BYTES + 1), "at most 5 MB"),
    ],
    ids=["svg", "html", "cut", "bmp", "huge", "heavy"],
)
def test_what_is_no_logo_is_refused(upload, cause):
    with pytest.raises(UserError, match=cause):
        logos.as_png(io.BytesIO(upload))


def test_the_only_provider_is_named_unasked(db, client):
    Provider.objects.create(name="Lone Press")
    assert "reports from Lone Press" in page_text(client.get(reverse("account_login")))
    Provider.objects.create(name="Second Press")
    assert "Press" not in client.get(reverse("account_login")).text


def test_the_look_reaches_sign_in_the_portal_public_pages_and_e_mail(world, client, settings, mailoutbox):
    client.force_login(world.publisher)
    url = reverse("portal-look", args=[world.platform.pk])
    for bad in ({"colour": "red;}"}, {"help_url": "javascript:alert(1)"}, {"help_url": "ftp://press.example/"}):
        assert client.post(url, LOOK | bad).context["form"].errors.keys() == bad.keys()
    client.post(url, LOOK | {"image": SimpleUploadedFile("logo.png", image())})
    client.post(url, LOOK)
    world.provider.host_names.create(name="usage.press.example", is_portal=True, approved=True)

    client.force_login(world.librarian)
    for response in (
        Client().get(reverse("account_login"), HTTP_HOST="usage.press.example"),
        Client().get(reverse("public-platform", args=[world.platform.pk])),
        client.get("/", follow=True),
        client.get(reverse("account")),
    ):
        page = html.fromstring(response.text)
        assert page.find_class("brand-name")[0].text == "Test <Insights>"
        assert "/brand/ffcc00.css" in page.xpath("//link/@href")
        assert page.xpath("//footer//a/@href") == [
            "mailto:help@press.example", "https://press.example/help", "https://press.example/privacy",
        ]  # fmt: skip
    logo = Client().get(page.find_class("logo")[0].get("src"))
    assert (logo["Content-Type"], logo["X-Content-Type-Options"]) == ("image/png", "nosniff")
    assert "Insights" not in Client().get(reverse("public-platform", args=[world.rival_platform.pk])).text

    settings.EMAIL_ENABLED = True
    invite(world.publisher, world.provider, [("new@example.org", "librarian", world.north)])
    run_jobs()
    (message,) = mailoutbox
    assert message.message()["From"] == '"Test <Insights>" <counterweb@localhost>'
    assert message.reply_to == ["help@press.example"] and "Privacy: https://press.example/privacy" in message.body
    rich = html.fromstring(message.alternatives[0].content)
    assert rich.xpath("//img/@src")[0].startswith("http://usage.press.example:8000/brand/")
    assert re.search(r"http://usage\.press\.example:8000/accounts\S+", message.body)[0] in rich.xpath("//a/@href")

    client.force_login(world.publisher)
    client.post(url, LOOK | {"without_logo": "on"})
    assert Brand.objects.get().logo is None


def test_a_refused_form_asks_for_the_logo_again(world, client):
    client.force_login(world.publisher)
    form = {"colour": "maroon", "image": SimpleUploadedFile("logo.png", image())}
    assert "choose the logo again" in client.post(reverse("portal-look", args=[world.platform.pk]), form).text


def test_an_authenticator_app_gets_the_portals_name(world, client):
    Brand.objects.create(provider=world.provider, name="Insights")
    client.force_login(world.librarian)
    page = client.post(reverse("account_reauthenticate"), {"password": PASSWORD, "next": reverse("mfa_activate_totp")})
    assert "issuer=Insights" in client.get(page.url).context["totp_url"]
