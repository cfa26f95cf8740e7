"""Labels as people type them."""

import re
import unicodedata

_TOTAL = re.compile(
    r"(grand|sub)?totals?|all(ages|regions)?|both(sexes)?|総数|総計|合計|小計|計|男女計|男女総数|全国|全年齢"
)


def plain(text: str) -> str:
    """Without full-width forms, padding or capitals."""
    return unicodedata.normalize("NFKC", text).strip().strip("\u200b\ufeff").lower()


def compact(text: str) -> str:
    """Plain, and without any space."""
    return "".join(plain(text).split())


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(compact(text)))
