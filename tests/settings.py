import atexit
import os
import shutil
import tempfile

# Tests never touch the installation that the developer's shell points at.
for _name in [name for name in os.environ if name.startswith("COUNTERWEB_")]:
    del os.environ[_name]
os.environ["COUNTERWEB_DATA"] = tempfile.mkdtemp(prefix="counterweb-tests-")
os.environ["COUNTERWEB_DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
atexit.register(shutil.rmtree, os.environ["COUNTERWEB_DATA"], ignore_errors=True)

from counterweb.settings import *  # noqa: E402, F403

COUNT_THREADS = 1  # Tests are small, and run side by side. Those that start real processes use every core.
JOB_DISPATCHER = None
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
