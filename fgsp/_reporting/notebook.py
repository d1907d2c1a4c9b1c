"""Results as a notebook shows them."""


def short_repr(result: object) -> str:
    return f"<{type(result).__name__}>"
