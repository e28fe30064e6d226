"""A logo is kept only as pixels, in a PNG of our own making. So nothing else in the uploaded file is ever served."""

import io
from typing import IO

from reports.core.errors import UserError

MOST_BYTES = 5 << 20
_MOST_PIXELS = 25_000_000
_LARGEST = (640, 160)  # Enough for its place on a screen with fine pixels.


def as_png(upload: IO[bytes]) -> bytes:
    from PIL import Image, ImageOps  # Slow to import.

    content = upload.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise UserError(f"A logo has at most {MOST_BYTES >> 20} MB.")
    if b"<svg" in content[:2000].lower():
        raise UserError("An SVG file can carry a script. Export the logo as PNG, and upload that.")
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "WEBP", "GIF")) as image:
            if image.width * image.height > _MOST_PIXELS:
                raise Image.DecompressionBombError
            pixels = ImageOps.exif_transpose(image).convert("RGBA")
    except Image.DecompressionBombError:
        raise UserError("This image has too many pixels. About 640 by 160 is enough.") from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise UserError("This is no PNG, JPEG, WebP or GIF image, or it is damaged.") from None
    pixels.thumbnail(_LARGEST)
    pixels.info.clear()
    pixels.save(written := io.BytesIO(), "PNG")
    return written.getvalue()
