"""Keeps help() of a class from listing the hundreds of methods that it has from str or dict."""

from typing import Any


def hide_inherited(kind: Any, base: Any = None) -> None:
    """Makes dir(kind), which help() lists, only its own public names.

    That takes a metaclass, which TypedDict refuses in a base. So subclasses derive from `base`.
    """
    usual: Any = type(kind)

    class Brief(usual):  # type: ignore[misc]
        def __new__(cls, name: str, bases: tuple[type, ...], *rest: Any, **keywords: Any) -> Any:
            bases = tuple(base if base and parent is kind else parent for parent in bases)
            return usual(name, bases, *rest, **keywords)

        def __dir__(cls) -> list[str]:
            names = [*vars(cls), *getattr(cls, "__members__", ())]
            return sorted({name for name in names if not name.startswith("_")})

    kind.__class__ = Brief
