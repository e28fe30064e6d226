"""Signing in."""

import datetime as dt

from counterweb.settings import env

AUTH_USER_MODEL = "reports.User"
ACCOUNT_APPS = ["allauth", "allauth.account", "allauth.mfa", "allauth.socialaccount", "axes"]
ACCOUNT_MIDDLEWARE = [
    "allauth.account.middleware.AccountMiddleware",
    "axes.middleware.AxesMiddleware",
    "reports.accounts.guards.Guards",
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "allauth.account.auth_backends.AuthenticationBackend"]
LOGIN_URL = LOGOUT_REDIRECT_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_AGE = 12 * 3600
PASSWORD_RESET_TIMEOUT = 24 * 3600

_RULES = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_RULES}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": f"{_RULES}.UserAttributeSimilarityValidator", "OPTIONS": {"user_attributes": ["email", "name"]}},
    {"NAME": f"{_RULES}.CommonPasswordValidator"},
    {"NAME": f"{_RULES}.NumericPasswordValidator"},
    {"NAME": "reports.accounts.passwords.OwnWordsValidator"},
]

ACCOUNT_ADAPTER = "reports.accounts.adapters.AccountAdapter"
ACCOUNT_FORMS = {
    "login": "reports.accounts.forms.SignInForm",
    "change_password": "reports.accounts.forms.ChangePasswordForm",
    "set_password": "reports.accounts.forms.SetPasswordForm",
    "reset_password_from_key": "reports.accounts.forms.ResetPasswordForm",
}
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"  # Accounts come only from invitations.
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_NOTIFICATIONS = True
ACCOUNT_SESSION_REMEMBER = True
# A whole campus may share one address. The limit by account stops guesses that come from many IP addresses.
ACCOUNT_RATE_LIMITS = {"login": "120/m/ip", "login_failed": "30/15m/key"}
ACCOUNT_RATE_LIMITS |= {"ask_for_access": "5/h/ip", "find_identity_provider": "60/10m/ip"}
SOCIALACCOUNT_ADAPTER = "reports.accounts.sso.oidc.GuardedAdapter"

REQUIRE_TWO_FACTOR = env.switch("REQUIRE_TWO_FACTOR")
MFA_ADAPTER = "reports.accounts.adapters.TwoFactorAdapter"
MFA_FORMS = {
    "authenticate": "reports.accounts.forms.CodeForm",
    "reauthenticate": "reports.accounts.forms.CodeAgainForm",
}
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = "Counterweb"
MFA_TOTP_TOLERANCE = 1

# By account and IP address together, so that a stranger cannot lock a person out from elsewhere.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = dt.timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_USERNAME_CALLABLE = "reports.accounts.adapters.attempted_email"
AXES_LOCKOUT_TEMPLATE = "account/locked.html"
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "login"]
AXES_DISABLE_ACCESS_LOG = True
AXES_VERBOSE = False
