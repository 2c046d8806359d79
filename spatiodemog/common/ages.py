"""Labels of ages, school grades and sexes, as statistical offices write them."""

from __future__ import annotations

import math
import re
import unicodedata
from functools import lru_cache

FEMALE, MALE = "female", "male"

_EARLY_GRADES = {"3k": -2, "pk": -1, "prek": -1, "prekindergarten": -1, "k": 0, "kg": 0, "kindergarten": 0}
# Words are in lower case and without accents. These say only that the number is an age or a grade.
_UNITS = (
    r"aged?|ages|grades?|gr|years?|yrs?|y(?! m)|olds?|of age|from|ans?|anos?|anys?|ann[io]|ani|edad|idade|eta|von|"
    r"alter|jahre?n?|jahriger?|j|jaar|jarigen?|ar[as]?|alder|vuotta|vuotiaat|v|lata?|rok[uy]?|let|ev|eves|aastat|gadi|"
    r"met(ai|u)|pobm|de|da|entre|лет|г(?:ода?)?|tahun|yas|[歳才岁歲세]"
)
_THROUGH = r"-|~|and|to|t|thru|through|al?|ate|et|bis|till?|do|t/m|totenmet"
_BELOW = r"<|lt|u|under|unter|below|(less|younger)than|moins|menos|menor(es)?|menodi|jongerdan|alle|ponizej"
_AND_OLDER = (
    r"\+|-|p|mm|plus|up|over|ov|older|以上|이상|истарше|иболее|"
    r"(and|or|&|et|ou|y|o|e|i|a|u|und|oder|of|en|og|och|eller|ja|es|si)\.?(over|older|above|more|up|plus|mas|mais|mes|"
    r"piu|oltre|mehr|alter|ouder|meer|derover|eldre|eldri|aldre|mer|yli|wiecej|vice|viac|felett|peste)"
)
# As cut() writes them in R and in pandas.
_INTERVAL = re.compile(r"(?P<left>[(\[])(?P<first>-?\d+)(?:\.0)?, ?(?P<last>\d+(?:\.0)?|inf)(?P<right>[)\]])")
_NOBODY = 120
"""A group that reaches this age is open."""
_ONE_DIGIT_MONTHS = {"apr": "4", "sep": "9", "oct": "10"}
_SEXES = {
    FEMALE: "f w k fem females? wom[ae]n girls? femmes? feminin[oa]?s? femenin[oa]s? mujer(es)? mulher(es)? femmine "
    "femmina donne dones frau(en)? weiblich vrouw(en)? kvinn(a|or|er?) kvinder? naiset konur naised kobiety zeny "
    "zenske nok sievietes moterys kadın perempuan женщины 女性? 여자?",
    MALE: "m h males? m[ae]n boys? hommes? masculin[oa]?s? hombres? varon(es)? home[mn]s? maschi[oe]? uomini manner "
    "mannlich mann(en)? maend mænd menn miehet karlar mehed mezczyzni muzi moski ferfi(ak)? viriesi vyrai "
    "erkek laki-laki мужчины 男性? 남자?",
}
_TOTAL = re.compile(
    r"t|tt|_t|tot|all|both|persons|people|total[et]?|totaal|totalt?|(ins)?gesamt|zusammen|summe|ensemble|i alt|ialt|"
    r"samtliga|alle|alls|yhteensa|kokku|ogo[lł]em|razem|celkem|spolu|skupaj|ukupno|osszesen|kopa|is viso|всего|итого|"
    r"toplam|jumlah|"
    r"総数|合計|[計계]|合计|(total|totaal|all|both|alle|alla|tous|tout|todas|todos|tutte|ambos|beide|begge|bada|beggja)"
    r"[ ,:-]+(l[aeo]s |the )?(ages?|age groups|categories|grades|sexe?s|sexos|genders?|persons|people|population|"
    r"edades|idades|eta|leeftijd(en)?|mannen en vrouwen|alter|altersgruppen|geschlechter|aldre|aldrar|alder|"
    r"kj[oø]nn|konen)|\w+( -|,)? (total|totalt|totaal|insgesamt|i alt|yhteensa)|(sexes?|ages?) confondus|les deux sexes"
)
_UNKNOWN = re.compile(
    r"unk|_u|(age |sex )?(unknown|not (stated|known|specified|reported))|unspecified|unbekannt|ohne angabe|inconnu|"
    r"non declare|no (consta|especificado)|desconocid[oa]|(idade )?ignorad[oa]|onbekend|uoplyst|uoppgitt|okand|"
    r"tuntematon|(年齢)?不詳|ungraded|ug"
)


@lru_cache(maxsize=4096)
def span(label: str) -> tuple[int, float | None] | None:
    """The first and last age of a label. A bare number leaves the last unsaid.

    >>> span("5 to 9 years"), span("85+"), span("Under 1"), span("Grade 3"), span("K"), span("total")
    ((5, 9), (85, inf), (0, 0), (3, None), (0, 0), None)
    >>> span("0_4"), span("Y_GE85"), span("5 bis unter 10 Jahre"), span("De 5 a 9 años"), span("100 år og derover")
    ((0, 4), (85, inf), (5, 9), (5, 9), (100, inf))
    >>> span("[0,5)"), span("(4, 9]"), span("[85,Inf)"), span("85_999"), span("02. 5-9"), span("5-9 г.")
    ((0, 4), (5, 9), (85, inf), (85, inf), (5, 9), (5, 9))
    """
    if re.fullmatch(r"\d(\.\d+)?e\+0?[012]", label.lower()) and float(label).is_integer():
        return int(float(label)), None
    if found := _INTERVAL.fullmatch(label.lower()):
        first = max(int(found["first"]) + (found["left"] == "("), 0)
        return _group(first, float(found["last"]) - (found["right"] == ")"))
    text = _compact(label)
    if (grade := _EARLY_GRADES.get(text.replace("-", ""))) is not None:
        return grade, grade
    if found := re.fullmatch(r"(-?\d{1,3})(\.0+|st|nd|rd|th)?", text):
        return int(found[1]), None
    if found := re.fullmatch(
        rf"(\d{{1,3}})(?:{_THROUGH}|(?P<short>tot|(?:{_THROUGH})(?:{_BELOW})))(?P<end>\d{{1,3}})", text
    ):
        return _group(int(found[1]), int(found["end"]) - bool(found["short"]))
    if found := re.fullmatch(rf"(\d{{1,3}})(?:{_AND_OLDER})|(?:ge|>=|≥|ab|plus)(?P<first>\d{{1,3}})", text):
        return int(found[1] or found["first"]), math.inf
    if found := re.fullmatch(r"(?:>|gt|over|mas|mais)(\d{1,3})", text):
        # Offices write both "over 84" and "over 85" for the group that begins at 85.
        return int(found[1]) + (int(found[1]) % 5 == 4), math.inf
    if found := re.fullmatch(rf"(?:{_BELOW})(?P<end>[1-9]\d?)|(?P<first>[1-9]\d?)(?:未満|미만)", text):
        return 0, int(found["end"] or found["first"]) - 1
    if found := re.fullmatch(
        r"(?:<=|≤|le|upto|finoa|bis|ate|hasta)(\d\d?)|(\d\d?)(?:(?:and|or)(?:under|younger)|以下)", text
    ):
        return 0, int(found[1] or found[2])
    return None


def sex_of(label: str) -> str | None:
    """``"female"`` or ``"male"``, if the label is a word or a letter for one. A lone M is male.

    >>> sex_of("F."), sex_of("Kvinder"), sex_of("Män"), sex_of("2")
    ('female', 'female', 'male', None)
    """
    text = _plain(label).rstrip(".")
    return next((sex for sex, words in _SEXES.items() if re.fullmatch(words.replace(" ", "|"), text)), None)


def is_total(label: str) -> bool:
    """Whether the label stands for all ages, both sexes, or the whole of any other dimension.

    >>> [is_total(label) for label in ("Total", "I alt", "Todas las edades", "Both sexes", "Totnes", "0-4")]
    [True, True, True, True, False, False]
    """
    return _TOTAL.fullmatch(_plain(label).rstrip(".:")) is not None


def is_unknown(label: str) -> bool:
    """Whether the label stands for those whose age or sex was not recorded."""
    return _UNKNOWN.fullmatch(_plain(label)) is not None


def _plain(label: str) -> str:
    """Lower case, with single spaces and without accents."""
    parts = unicodedata.normalize("NFKD", label.casefold())
    return " ".join(unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", parts)).split())


def _group(first: int, last: float) -> tuple[int, float] | None:
    return (first, math.inf if last >= _NOBODY else int(last)) if first <= last else None


def _compact(label: str) -> str:
    """The numbers of a label and the words between them, without units and spaces."""
    text = re.sub("[–—−]", "-", _plain(label)).replace("〜", "-")
    # A spreadsheet turns 1-4, 5-9 and 10-14 into dates.
    if found := re.fullmatch(r"0?(1)-(apr)|0?(5)-(sep)|(oct)-(14)", text):
        return "-".join(_ONE_DIGIT_MONTHS.get(part, part) for part in found.groups() if part)
    text = re.sub(r"^\d\d?[.)] +(?=\d)|(?<=г)\.", "", text)  # a number that keeps the groups in order
    text = re.sub(r"\([^\d)]*\)|'", "", re.sub(r"(?<=\d)_+(?=\d)", "-", text)).replace("_", " ")
    text = re.sub(r"(und|oder|u\.) alter", "+", re.sub(r"^(grade|age)(?=[a-z]*k)", "", text))
    text = re.sub(rf"(?<![^\W\d])(?:{_UNITS})(?![^\W\d])|[歳才岁歲세]", " ", text)
    return re.sub(r"(?<=\d) +(?=\d)", "-", text).replace(" ", "")
