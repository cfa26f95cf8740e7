"""The words of population tables in many languages, as patterns on `folded` text."""

import re


def whole_words(latin: str, others: str = "") -> re.Pattern[str]:
    """Any of the `latin` words between other letters, or of `others` anywhere. Both are parted by `|`."""
    return re.compile(rf"(?<![a-z])(?:{latin})(?![a-z])" + (f"|{others}" if others else ""))


def _alone(event: str) -> str:
    """A pattern for a label that is just this Japanese word, such as 出生, and not a longer one like 出生地."""
    return rf"^\W*(?:自然動態)?[\W_]*{event}者?(?=[\W_]*(?:総数|合?計)?\W*$)"


def _leading(latin: str) -> re.Pattern[str]:
    """Words that name a count only at the start of a label or title, unlike in `Population by year of immigration`."""
    return re.compile(rf"^\W*(?:total |number of )?(?:{latin})(?![a-z])(?! (?:status|categor|background))")


BOTH_SEXES = whole_words(
    "both sexes|ambos sexos|men and women|males? and females?|mannen en vrouwen|begge kjonn|bada konen",
    "男女(?:計|総数|別)?|男及び女",
)
FEMALE = whole_words(
    "females?|fem|wom[ae]n|girls|weiblich|frau(?:en)?|femmes?|feminin[oe]?|mujer(?:es)?|femenino|femmine|donne|mulheres"
    "|vrouwen|kvinnor|kvinner|kvinder|konur|naiset|kobiety|zeny",
    "女[性子]?|여[자성]|(?<![가-힣])여(?![가-힣])|женщины",
)
MALE = whole_words(
    "males?|m[ae]n|boys|mannlich|mann(?:er)?|hommes?|masculin[oe]?|hombres?|varon(?:es)?|maschi|uomini|homens"
    "|mannen|menn|m(?:ae|æ)nd|karlar|miehet|mezczyzni|muzi",
    "男[性子]?|남[자성]|(?<![가-힣])남(?![가-힣])|мужчины",
)
SEX_INITIALS = (("m", "f"), ("m", "w"), ("h", "f"), ("h", "m"), ("m", "k"), ("m", "v"), ("1", "2"))
"""Pairs for men and women. An initial means nothing alone: M is a woman in Spanish."""
TOTAL_INITIALS = ("t", "i", "p", "0", "mf", "hm", "mw", "tot", "_t")

YEARS_OF_AGE = (
    r"(?:(?:years?|yrs?)(?: old| of age)?|ans?|anos?|anni|jahr(?:en?)?|-? ?jahrige[rn]?|jaar"
    r"|ar|lata?|let|vuotta)(?![a-z])"
    r"|歳|才|세|周?岁|歲|лет|года?"
)
AND_OVER = (
    r"\+|(?:and|or|&) ?(?:over|older|more|above|up)|_?plus|_?over|(?:et|ou) plus|(?:und|oder"
    r"|u\.) (?:mehr|alter)|[yo] mas"
    r"|[eo] (?:oltre|piu)|(?:ou|e) mais|(?:of|en) (?:ouder|meer)|(?:och|og|eller) (?:over|derover|mer|eldre|aldre)"
    r"|i wiecej|a vice|及?以上|이상|и старше|[-~] *(?:w|$)"
)
FROM_AGE = r"y_ge|>=?|≥|over|ab|uber|mas de|plus de"
UNDER = r"y_lt|<|under|less than|younger than|unter|moins de|menos de|menor(?:es)? de|meno di|jonger dan"
TO = r"-|~|_|to?|a|al|ate|bis|tot|do"
UNKNOWN_AGE = whole_words(
    "unknown|unk|not stated|unspecified|unbekannt|inconnu|no consta|desconocid[oa]|onbekend|okand|uppgift saknas",
    "「?不[詳明]」?者?|미상",
)
RECAP = whole_words("of which|darunter", "再掲|^再[_ ]")
BROAD_AGES = re.compile("年少|生産年齢|老年|高齢者?|^合算")
"""Names of wide groups that repeat the narrow ones beside them."""

MEASURES = {
    "tfr": whole_words("total fertility rate|tfr", "合計特殊出生率"),
    "fertility_rate": re.compile("出生率"),
    "e0": whole_words("life expectancy", "平均寿命"),
    "": whole_words(
        "per ?cent(?:age)?s?|pct|pc|shares?|ratios?|rates?|index|median|mean|average|density|changes?|growth|increase"
        "|households?|numberofhouseholds|dwellings|families|km2|hectares|latitude|longitude|margin of error"
        "|moe|anteil|prozent|durchschnitt\\w*|dichte|veranderung|haushalte|flache|pourcentage|taux|densite|menages"
        "|porcentaje|tasa|densidad|hogares|percentuale|andel|procent|folkokning",
        "%|率|割合|指数|性比|構成比|係数|平均|中位数|世帯|面積|密度|増減|内移動者|組替|緯度|経度|前[年月]比|비율|세대|가구|比重|户数",
    ),
    "immigrants": _leading(
        "immigrations?|immigrants(?=\\W*$)|invandring(?:ar)?|innvandring(?:er)?|einwanderung(?:en)?"
    ),
    "emigrants": _leading("emigrations?|emigrants(?=\\W*$)|utvandring(?:ar|er)?|auswanderung(?:en)?"),
    "net_moves": whole_words("net migration", "転入超過数?"),
    "in_moves": whole_words("in-?migrants|zuzuge", "転入者?数?"),
    "out_moves": whole_words("out-?migrants|fortzuge", "転出者?数?"),
    "commuters": whole_words("commuters", "通勤|通学"),
    "moves": re.compile("移動者数|移動数|人口移動"),
    "births": whole_words(
        "births|lebendgeborene|geburten|naissances|nacimientos|nati|fodda", f"出生者?数|{_alone('出生')}|출생아"
    ),
    "deaths": whole_words(
        "deaths|gestorbene|sterbefalle|deces|defunciones|morti|doda", f"死亡者?数|{_alone('死亡')}|사망자"
    ),
    "population": whole_words(
        "(?:total)?population|pop|popestimate|residents|inhabitants|bevolkerung\\w*|einwohner\\w*|habitant(?:e?s|i)|poblacion"
        "|popolazione|residenti|populacao|bevolking|folkmangd|befolkning\\w*|folketal\\w*|vaesto|ludnosc|obyvatel\\w*",
        "総?人口(?!動態)数?|住民数|国勢調査|총?인구수?|население",
    ),
}
"""In order of precedence. The empty name is for figures that are no count of people."""

ABROAD = whole_words(
    "(?:from |to )?abroad|international|(?:aus dem |vom |in das |ins )?ausland|uber die bundesgrenzen?",
    "[国海]外(?:から|へ)の?",
)
"""With these, moves in and out are immigration and emigration. A bare 国外 only marks a part of their total."""

PROVISIONAL = re.compile(r"\*+|(?<![a-z])(?:[pr]|provisional|preliminary|prel|vorlaufig)(?![a-z])|速報値?|概数|暫定値?")
"""Marks beside a date. The figures of such a year are used like the others."""

FILLER = whole_words(
    "tota(?:ls?|le|ux|al|lt)|tot|all|ins?gesamt|gesamt|zusammen|ensemble|todas las edades|tous "
    "ages|i alt|yhteensa|ogolem|celkem|tl"
    "|persons?|people|personen|personas|personnes|personer|number|nr|count|n|anzahl|antal|antall|aantal|nombre|obs|value|valor"
    "|wert|valeur|estimates?|of|the|by|de|da|from|von|van|aged?|ages|alter|edad|eta|sex"
    "|gender|years?|y|as at|as of|on|mid",
    "国籍総数|総数|総計|合計|総|計|全域|全年齢|移動者|常住者|人数|年齢|現在|うち|の|者|(?<![本国])人(?=\\W*$)|^歳$|^年$|합?계|명|[总合]计",
)

KEY_HEADINGS = {
    "year": whole_words(
        "years?|time|period|date|surveydate|jahr|stichtag|zeit|annee|ano|periodo|anno|jaar|perioden|ar|tid|vuosi|rok",
        "^(?:年|年次|年度|年月日?|調査年(?:月日)?|基準日|時点|年份|시점|연도|년도)$|西暦|時間軸",
    ),
    "sex": whole_words(
        "sex|gender|geschlecht|sexe|sexo|sesso|geslacht|kon|kjonn|sukupuoli|plec|pohlavi",
        "^(?:男女|性$|性別|性别|성별)",
    ),
    "age": whole_words(
        "ages?|agegroup|agegrp|alter\\w*|edad|eta|idade|leeftijd\\w*|alder|ika|wiek|vek", "年齢|年龄|年齡|연령|나이"
    ),
}
CATEGORY_HEADING = whole_words(
    "citizen\\w*|national(?:ity|itat|ite|idad)|birth\\w*|marital|civil\\w*|familienstand|staatsang\\w*|race|ethnic\\w*"
    "|religion|educat\\w*|variant|scenario|type|level|status|nacimiento|herkomst|medborgarskap",
    "国籍|配偶|集中|の別$|識別|階層|^元号|^和暦|境域|^2000年_?(?:都道府県|地域)|補助",
)
AREA_HEADING = whole_words(
    r"(?:region|geo(?!rg)|area|count(?:y|ies|ry)|state|provinc|district|municip|prefect|pref|cit(?:y|ies)|town|ward|territor|bundesl|kreis"
    r"|gemeind|gemeent|departement|commun|comun|kommun|kanton|canton|gebiet|regio|okres|powiat|gmin|bydel|barrio|bairro)\w*|lan|fylke|kunta|alue"
    r"|omrade|land|adm\d|nuts\d?|lau|lad\w*|fips|ags|place|location name|local authority|name|nom|nombre|code|key_code",
    "地域|都道府県|市区町村|市町村?|団体|全国|住所地|常住地|現住地|従業地|町[丁名字]|地区|区名|丁目|支所|出張所|^コード$|^名称$|행정구역|시도|시군구|地区|省",
)
CODE_HEADING = re.compile(r"code|コード|코드|代码|(?<![a-z])(?:id|cd|kod|nr|no|fips|ags)$|codigo|codice|schlussel|番号")
ORIGIN_HEADING = whole_words("origin", "移動前|年前|転出元|前住")
VALUE_HEADING = re.compile(r"(?:obs_)?value")
CATEGORY = whole_words(
    "single|married|divorced|widowed|foreign\\w*|nationals?|citizens?|deutsche|auslander\\w*|ledig|extranjer\\w*|urban[oa]?|rural|low|medium|high|variant|scenario",
    "日本人|外国人|未婚|有配偶",
)
"""Labels that are kinds of people, and so not regions."""
WHOLE_CATEGORY = whole_words(
    "tota(?:ls?|le|al|lt)|all|insgesamt|ensemble", "総数|総計|合計|総人口|^住民基本台帳$|^住民登録$"
)
MARITAL_HEADING = whole_words(r"marital|civil\w*|sivilstand|siviilisaaty|familienstand|burgerlijke|matrimonial", "配偶")
KIND_OF_AREA = re.compile(
    r"((non-)?metropolitan |london |unitary |council |local government )?(country|region|county"
    r"|district|borough|authority|area|state|province|municipality)"
)
UNNAMED_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|planilha|blad|ark|table|tab|シート|表)? ?\d+")
SINGLE = re.compile("single|never married|unmarried|ledig|ogifta|ugift|ongehuwd|celibataire|solter[oa]s?|celibi|未婚")
