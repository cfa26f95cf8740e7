"""What a column's heading means, in English or Japanese."""

import re

from regionpop.text import plain

_SYNONYMS = {
    "year": "年 年次 西暦 西暦年 調査年 年度 時間軸 和暦 census_year",
    "region": "地域 地域コード コード 都道府県コード 市区町村コード 団体コード 都道府県 市区町村 region_code area_code "
    "code area prefecture pref municipality",
    "name": "名称 地域名 都道府県名 市区町村名 region_name",
    "parent": "上位地域 親地域",
    "group": "圏域 グループ",
    "sex": "性別 男女 男女別 性 gender",
    "age": "年齢 年齢階級 年齢5歳階級 年齢区分 母の年齢 age_group mother_age age_of_mother",
    "population": "人口 人口総数 総人口 人数 pop persons",
    "origin": "移動前 移動前の住所地 転出元 出発地 5年前の常住地 常住地 from",
    "destination": "移動後 移動後の住所地 転入先 到着地 現住地 従業地 to",
    "moves": "移動数 移動者数 移動件数",
    "migrants": "移動人口",
    "commuters": "通勤通学者数 通勤者数",
    "in_moves": "転入 転入数 転入者数",
    "out_moves": "転出 転出数 転出者数",
    "net_migrants": "純移動数 入国超過数",
    "immigrants": "入国者数 国外からの転入者数 immigration",
    "emigrants": "出国者数 国外への転出者数 emigration",
    "ratio": "生残率 survival_ratio",
    "mx": "死亡率",
    "e0": "平均寿命 life_expectancy",
    "rate": "出生率 asfr",
    "tfr": "合計特殊出生率",
    "births": "出生数 出生者数 出生 live_births",
    "deaths": "死亡数 死亡者数 死亡",
    "dwellings": "戸数 住宅数 住宅戸数 住戸数 供給戸数 計画戸数 完成戸数 occupied_dwellings homes completions",
    "school": "学校 学校名 小学校 小学校名 中学校 中学校名 校名 学区 校区 小学校区 中学校区 通学区域 school_name zone",
    "grade": "学年",
    "pupils": "児童数 生徒数 児童生徒数 在籍数 在籍者数 在籍児童数 students enrolment enrollment roll",
    "classrooms": "教室数 普通教室数 保有教室数 rooms",
    "share": "割合 按分率 按分割合 比率",
    "variant": "仮定",
    "merged": "合併後 new",
}
_MEANING = {word: (column, rank) for column, words in _SYNONYMS.items() for rank, word in enumerate(words.split(), 1)}
"""The column that each word heads, and its rank. An earlier synonym is the more exact."""
_NEAR_COLUMNS = {"name": "region", "moves": "migrants", "migrants": "moves", "group": "school"}
_IN_PLANS = {
    "region": "district 町丁目 町丁目名 町丁名 町名 町丁字 町字名 地区 地区名 市町村 市町村名",
    "year": "完成年 完成年度 竣工年 竣工年度 入居年 入居年度",
    "dwellings": "世帯数 households",
}
"""Further words in a planner's own list of homes or zones. A population so headed is read as a download."""
_ZONES = ("通学区域", "学区", "校区")
"""Beside a school's name, these head its districts. Alone, they name the school."""


def read_headings(row: list[str], required: tuple[str, ...] = ()) -> list[str]:
    """A name for each column. Where two mean the same, the more exact has the name and the other has none.

    A required column may be filled by a near one: regions by their names, and moves by migrants.
    """
    words = [re.sub(r"[\s\-・]+", "_", re.sub(r"[(【\[].*", "", plain(text)).strip()) for text in row]
    if {"dwellings", "school"} & set(required):
        words = _as_in_plans(words, required)
    meanings = [(word, 0) if word in required else _MEANING.get(word, (word, 0)) for word in words]
    names = [name if (name, rank) == min(m for m in meanings if m[0] == name) else "" for name, rank in meanings]
    for near, column in _NEAR_COLUMNS.items():
        if column in required and column not in names and near not in required:
            names = [column if name == near else name for name in names]
    return names


def _as_in_plans(words: list[str], required: tuple[str, ...]) -> list[str]:
    """The headings with the further words of a planner's list replaced, where no usual word heads that column."""
    meant = [_MEANING.get(word, (word, 0))[0] for word in words]
    further = {word: column for column, own in _IN_PLANS.items() if column not in meant for word in own.split()}
    if meant.count("school") > 1 and "region" not in meant and not set(further) & set(words):
        further |= dict.fromkeys(_ZONES, "region")
    return [further[word] if further.get(word) in required else word for word in words]
