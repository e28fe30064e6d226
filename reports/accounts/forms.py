from typing import Any

from allauth.account import forms as allauth
from allauth.mfa.base import forms as mfa
from django import forms
from django.contrib.auth.password_validation import validate_password
from django.db.models import QuerySet

from reports.accounts import roles
from reports.accounts.links import has_staff
from reports.core import email_addresses
from reports.core.errors import UserError
from reports.models import Institution, Provider, Role, User
from reports.models.self_service import AccessRequest
from reports.models.sso import IdentityProvider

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

    @property
    def offers_single_sign_on(self) -> bool:
        return IdentityProvider.objects.under_host(self.request).approved().exists()


class RecoveryCodeHint:
    fields: dict[str, forms.Field]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["code"].help_text = "From your authenticator app. Without your phone, enter a recovery code."


class CodeForm(RecoveryCodeHint, mfa.AuthenticateForm):
    pass


class CodeAgainForm(RecoveryCodeHint, mfa.ReauthenticateForm):
    pass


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


class SetPasswordForm(NewPasswordLabels, allauth.SetPasswordForm):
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


class GuestsForm(forms.Form):
    emails = forms.CharField(
        label="E-mail addresses",
        max_length=20_000,
        widget=forms.Textarea({"rows": 3}),
        help_text="One or more, with commas or line breaks between them.",
    )

    def clean_emails(self) -> list[str]:
        return email_addresses.cleaned(self.cleaned_data["emails"].lower())

    def check_side(self, provider: Provider, kind: str) -> None:
        try:
            roles.check_side(provider, self.cleaned_data.get("emails", []), kind)
        except UserError as error:
            self.add_error("emails", str(error))


class InviteForm(GuestsForm):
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
        self.provider = provider
        field: Any = self.fields["institution"]
        field.queryset = provider.institutions.all()
        field.label_from_instance = lambda institution: f"{institution.name} ({institution.customer_id})"

    def clean(self) -> None:
        kind, institution = self.cleaned_data.get("kind"), self.cleaned_data.get("institution")
        everywhere = {Role.Kind.PUBLISHER.value: "A publisher", Role.Kind.ANALYST.value: "An analyst"}.get(kind or "")
        if everywhere and institution:
            self.add_error("institution", f"{everywhere} sees every institution. Choose “None”, or another role.")
        elif not everywhere and not institution and "institution" not in self.errors:
            self.add_error("institution", "Choose the institution whose usage they will read.")
        elif kind:
            self.check_side(self.provider, kind)


class ColleagueForm(GuestsForm):
    MOST_WAITING = 50

    kind = forms.ChoiceField(label="Role", widget=forms.RadioSelect, initial=Role.Kind.LIBRARIAN)

    def __init__(self, data: Any, institution: Institution, kinds: list[str]) -> None:
        super().__init__(data)
        self.institution, self.kinds = institution, kinds
        field: Any = self.fields["kind"]
        field.choices = [(kind, Role.Kind(kind).label) for kind in kinds]
        if len(kinds) == 1:
            del self.fields["kind"]

    def clean(self) -> None:
        emails, waiting = self.cleaned_data.get("emails", []), self.institution.invitations.live()
        if len({*emails, *waiting.values_list("email", flat=True)}) > self.MOST_WAITING:
            self.add_error("emails", f"At most {self.MOST_WAITING} invitations can wait at one time.")
        elif role := self.institution.roles.filter(user__email__in=emails).first():
            self.add_error("emails", f"{role.user.email} has a role here already.")
        elif higher := waiting.filter(email__in=emails).exclude(kind__in=self.kinds).first():
            self.add_error("emails", f"{higher.email} is invited as a manager already.")
        else:
            self.check_side(self.institution.provider, Role.Kind.LIBRARIAN)


class AccessRequestForm(forms.ModelForm):
    provider = forms.ModelChoiceField(Provider.objects.none(), label="Publisher")

    class Meta:
        model = AccessRequest
        fields = ["name", "email", "institution_name"]
        widgets = {
            "name": forms.TextInput({"autocomplete": "name"}),
            "email": forms.EmailInput({"autocomplete": "email"}),
            "institution_name": forms.TextInput({"autocomplete": "organization"}),
        }

    def __init__(self, data: Any, providers: QuerySet[Provider]) -> None:
        super().__init__(data)
        field: Any = self.fields["provider"]
        field.queryset, count = providers, providers.count()
        self.has_nobody_to_ask = count == 0
        if count == 1:
            del self.fields["provider"]
