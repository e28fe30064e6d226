from tests.support.old_service import clock
from tests.support.other_installation import other_installation

__all__ = ["clock", "other_installation"]
