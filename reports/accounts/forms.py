import re
from typing import Any

from allauth.account import forms as allauth
from django import forms
from django.contrib.auth.password_validation import validate_password

from reports.accounts.invitations import is_email
from reports.accounts.links import has_staff
from reports.models import Institution, Provider, Role, User

PASSWORD_HINT = "At least 12 characters. A few unrelated words make a good one."


class SignInForm(allauth.LoginForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["login"].label = "E-mail address"
        self.fields["password"].help_text = ""
        for field in self.fields.values():
            field.widget.attrs.pop("placeholder", None)

    @property
    def is_first_run(self) -> bool:
        return not has_staff()


class NewPasswordLabels:
    """In the words of our other forms."""

    LABELS = {"oldpassword": "Current password", "password1": "New password", "password2": "New password again"}
    fields: dict[str, forms.Field]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, field in self.fields.items():
            field.label = self.LABELS[name]
        self.fields["password1"].help_text = PASSWORD_HINT


class ChangePasswordForm(NewPasswordLabels, allauth.ChangePasswordForm):
    pass


class ResetPasswordForm(NewPasswordLabels, allauth.ResetPasswordKeyForm):
    pass


class NewAccountForm(forms.ModelForm):
    password = forms.CharField(
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=PASSWORD_HINT,
    )

    class Meta:
        model = User
        fields = ["email", "name"]
        labels = {"name": "Your name"}
        widgets = {
            "email": forms.EmailInput({"autocomplete": "username"}),
            "name": forms.TextInput({"autocomplete": "name"}),
        }

    def __init__(self, data: Any, email: str) -> None:
        super().__init__(data, initial={"email": email})
        self.fields["email"].disabled = bool(email)

    def clean_email(self) -> str:
        return self.cleaned_data["email"].lower()

    def clean_password(self) -> str:
        password = self.cleaned_data["password"]
        validate_password(password, User(**{name: self.cleaned_data.get(name, "") for name in ("email", "name")}))
        self.instance.set_password(password)
        return password


class ProfileForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["name", "month_alerts", "restatement_alerts"]
        widgets = {"name": forms.TextInput({"autocomplete": "name"})}


class InviteForm(forms.Form):
    emails = forms.CharField(
        label="E-mail addresses",
        max_length=20_000,
        widget=forms.Textarea({"rows": 3}),
        help_text="One or more, with commas or line breaks between them.",
    )
    kind = forms.ChoiceField(
        label="Role",
        widget=forms.RadioSelect,
        initial=Role.Kind.LIBRARIAN,
        choices=[
            (Role.Kind.LIBRARIAN, "Librarian: reads one institution’s usage"),
            (Role.Kind.MANAGER, "Consortium manager: also reads each member’s"),
            (Role.Kind.ANALYST, "Analyst: reads all usage, changes nothing, and sees no key, log line or reader"),
            (Role.Kind.PUBLISHER, "Publisher: manages all of your platforms, as you do"),
        ],
    )
    institution = forms.ModelChoiceField(
        Institution.objects.none(), required=False, empty_label="None (for a publisher or an analyst)"
    )

    def __init__(self, data: Any, provider: Provider, **options: Any) -> None:
        super().__init__(data, **options)
        field: Any = self.fields["institution"]
        field.queryset = provider.institutions.all()
        field.label_from_instance = lambda institution: f"{institution.name} ({institution.customer_id})"

    def clean_emails(self) -> list[str]:
        emails = re.findall(r"[^\s,;]+", self.cleaned_data["emails"]) or [self.cleaned_data["emails"]]
        for email in emails:
            if not is_email(email):
                raise forms.ValidationError(f"“{email}” is not an e-mail address.")
        return emails

    def clean(self) -> None:
        kind, institution = self.cleaned_data.get("kind"), self.cleaned_data.get("institution")
        everywhere = {Role.Kind.PUBLISHER.value: "A publisher", Role.Kind.ANALYST.value: "An analyst"}.get(kind or "")
        if everywhere and institution:
            self.add_error("institution", f"{everywhere} sees every institution. Choose “None”, or another role.")
        elif not everywhere and not institution and "institution" not in self.errors:
            self.add_error("institution", "Choose the institution whose usage they will read.")
