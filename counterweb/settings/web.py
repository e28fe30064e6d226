"""Addresses, pages and the headers that protect them."""

from pathlib import Path
from urllib.parse import urlsplit

from counterweb.settings import data_folder, env
from counterweb.settings.services import DATA_DIR

DEBUG = env.switch("DEBUG")
_configured = env.origin("PUBLIC_URL") or "http://127.0.0.1:8000"
# Without the setting, a command's links lead to where the server last said that it was.
PUBLIC_URL = env.origin("PUBLIC_URL") or data_folder.last_public_url(DATA_DIR) or _configured
ROOT_URLCONF = "counterweb.urls"
LANGUAGE_CODE = "en-gb"
USE_I18N = False

_public = urlsplit(_configured)
ALLOWED_HOSTS = [_public.netloc.removesuffix(f":{_public.port}"), "localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [_configured]
if _public.scheme == "https":
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    # With this prefix, no other host of the publisher's domain can plant these cookies.
    SESSION_COOKIE_NAME, CSRF_COOKIE_NAME = "__Host-sessionid", "__Host-csrftoken"
    SECURE_REDIRECT_EXEMPT = [r"^(healthz|metrics)/?$"]  # Monitors ask the server itself, not the proxy.
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],  # The QR code for two-factor sign-in.
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

WEB_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.humanize",
    "django.forms",
    "django_htmx",
]
WEB_MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "reports.core.web.middleware.private_pages",
    "reports.public.embedding.without_session",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
]

DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000  # The form of URL rules has 8 fields for each of up to 500 rules.

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

_PACKAGE = Path(__file__).resolve().parent.parent
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel has the templates inside the package, and a checkout beside it.
        "DIRS": [_PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "django.templatetags.static",
                "django.contrib.humanize.templatetags.humanize",
                "reports.templatetags.ui",
                "reports.templatetags.charts",
            ],
        },
    }
]
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"  # Its cookie could take no prefix.
FORM_RENDERER = "reports.core.web.forms.Renderer"

# Sums for pages have a cache of their own, so that they never push a rate limit out of the default one.
_MEMORY = "django.core.cache.backends.locmem.LocMemCache"
CACHES = {
    "default": {"BACKEND": _MEMORY, "OPTIONS": {"MAX_ENTRIES": 20_000}},
    "usage": {"BACKEND": _MEMORY, "LOCATION": "usage", "TIMEOUT": 900, "OPTIONS": {"MAX_ENTRIES": 100}},
    "public": {"BACKEND": _MEMORY, "LOCATION": "public", "TIMEOUT": 86_400, "OPTIONS": {"MAX_ENTRIES": 5_000}},
}
