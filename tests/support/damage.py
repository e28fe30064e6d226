"""What a failing disk does to a stored file."""

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


def cut_short(content):
    return content[:-20]


def lose(content):
    return None


def damage(name, how):
    with default_storage.open(name) as file:
        content = how(file.read())
    default_storage.delete(name)
    if content:
        default_storage.save(name, ContentFile(content))
