"""Value-at-Risk: forecasts, backtests and five published studies.

To read the code, start with the folder ``core``. The public names are listed in ``_public.py``, and
everything else may change. They are imported on first use, so that the command starts quickly.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from varnotes._public import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        if not name.startswith("__") and find_spec(f"varnotes.{name}"):
            return import_module(f"varnotes.{name}")
        if name == "__all__" or not name.startswith("_"):
            public = vars(import_module("varnotes._public"))
            names = sorted(name for name in public if not name.startswith("_"))
            globals().update({name: public[name] for name in names}, __all__=names)
            if name in globals():
                return globals()[name]
        raise AttributeError(f"module 'varnotes' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __getattr__("__all__")
