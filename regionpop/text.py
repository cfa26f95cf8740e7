"""Labels as people type them."""

import re
import unicodedata

_TOTAL = re.compile(
    r"(grand|sub)?tota(ls?|le|ux|al|lt)(-?(gender|sex|ages?|allages|population))?|all(ages|regions|areas|persons|people|sexes)?"
    r"|both(sexes|genders)?|whole(country|area)|nationwide|ins?gesamt|gesamt|zusammen|summ[ae]|ensemble|tousages"
    r"|ambossexos|todaslasedades|totalnacional|ialt|samtliga|yhteensa|kokomaa|ogolem|razem|celkem|всего"
    r"|総数|総計|合計|小計|計|男女計|男女総数|全国|全年齢|[都道府県市区町村郡]部?計|全[県市区町村]|계|합계|총계|소계|전국|总计|合计|小计|總計"
)
_UNACCENTED = str.maketrans("øłđð–—−‐―〜", "oldd-----~")


def plain(text: str) -> str:
    """Without full-width forms, padding or capitals."""
    return unicodedata.normalize("NFKC", text).strip().strip("\u200b\ufeff").lower()


def folded(text: str) -> str:
    """Plain, with one kind of dash and no accents on Latin letters. No character changes its place."""
    word = plain(text)
    if word.isascii():
        return word
    return "".join(unicodedata.normalize("NFD", c)[0] if c < "\u0250" else c for c in word).translate(_UNACCENTED)


def compact(text: str) -> str:
    """Plain, and without any space."""
    return "".join(plain(text).split())


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch("".join(folded(text).split()).strip("*【】<>〈〉_")))
