"""Each process has a scratch folder and holds a lock in it. The system drops the lock when the process dies."""

import atexit
import os
import secrets
import shutil
import socket
import threading
from pathlib import Path

from django.conf import settings
from filelock import BaseFileLock, FileLock, Timeout

NAME = f"{socket.gethostname()}-{os.getpid()}-{secrets.token_hex(4)}"
_locks: dict[Path, BaseFileLock] = {}
_creating = threading.Lock()


def own_folder() -> Path:
    folder = settings.SCRATCH_DIR / NAME
    with _creating:
        if folder not in _locks or not folder.is_dir():
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = FileLock(folder / "lock", thread_local=False)
            lock.acquire()
            _locks[folder] = lock
            atexit.register(leave)
    return folder


def leave() -> None:
    """Remove this process's scratch files. Its folder stays for a while, to show that the process has ended."""
    for folder in _locks:
        for path in folder.glob("*/"):
            shutil.rmtree(path, ignore_errors=True)


def is_alive(name: str) -> bool | None:
    """None for a process of another machine."""
    folder = settings.SCRATCH_DIR / name
    if not name or not folder.is_dir():
        return None
    try:
        with FileLock(folder / "lock", blocking=False):
            return False
    except Timeout:
        return True
