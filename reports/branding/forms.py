import hashlib
import re
from typing import Any

from django import forms
from django.core.validators import URLValidator

from reports.branding import logos
from reports.core.errors import UserError
from reports.models.brands import Brand


class _WebLink(forms.URLField):
    widget = forms.TextInput({"inputmode": "url"})  # A browser would refuse a link without https://.
    default_validators = [URLValidator(["http", "https"])]

    def __init__(self, **options: Any) -> None:
        super().__init__(assume_scheme="https", **options)


class BrandForm(forms.ModelForm):
    image = forms.FileField(
        label="Logo",
        required=False,
        widget=forms.FileInput({"accept": "image/png,image/jpeg,image/webp,image/gif"}),
        help_text="PNG, JPEG, WebP or GIF. It is shown on white, beside the name.",
    )
    without_logo = forms.BooleanField(label="Remove the logo", required=False)
    field_order = ["name", "image", "without_logo"]

    class Meta:
        model = Brand
        fields = ["name", "colour", "support_email", "help_url", "privacy_url", "accessibility_url"]
        field_classes = dict.fromkeys(["help_url", "privacy_url", "accessibility_url"], _WebLink)
        labels = {"name": "Name of the portal"}
        help_texts = {
            "name": "If you leave it empty, it is the provider’s name.",
            "colour": "Such as #7a1f3d. Links and buttons get a darker or lighter shade where text needs that.",
            "support_email": "It is shown on every page, and gets the replies to the portal’s e-mail.",
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance.logo_digest:
            del self.fields["without_logo"]

    def clean_colour(self) -> str:
        digits = self.cleaned_data["colour"].lower().removeprefix("#")
        if not re.fullmatch("([0-9a-f]{3}){0,2}", digits):
            raise forms.ValidationError("Write the colour as # and six hexadecimal digits, such as #7a1f3d.")
        return digits and "#" + (digits if len(digits) == 6 else "".join(digit * 2 for digit in digits))

    def clean_image(self) -> bytes | None:
        try:
            return self.cleaned_data["image"] and logos.as_png(self.cleaned_data["image"])
        except UserError as error:
            raise forms.ValidationError(str(error)) from error

    def clean(self) -> None:
        super().clean()
        if self.errors and self.cleaned_data.get("image"):  # A browser forgets the file of a refused form.
            self.add_error("image", "Nothing is saved yet, so choose the logo again.")

    def save(self, commit: bool = True) -> Brand:
        if png := self.cleaned_data["image"]:
            self.instance.logo, self.instance.logo_digest = png, hashlib.sha256(png).hexdigest()[:16]
        elif self.cleaned_data.get("without_logo"):
            self.instance.logo, self.instance.logo_digest = None, ""
        return super().save(commit)


class HostNameForm(forms.Form):
    name = forms.CharField(label="Host name", max_length=300, help_text="Such as usage.example.org.")
    use = forms.ChoiceField(
        label="What it is for",
        widget=forms.RadioSelect,
        initial="portal",
        choices=[
            ("portal", "The portal: links in e-mail lead there"),
            ("api", "Harvesters that still call an earlier COUNTER API"),
        ],
    )
