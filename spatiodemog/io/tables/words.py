"""The words that offices use for the parts of a table. They are hints: a column without one is judged by its content.

All are in lower case and without accents.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

ID_NAMES = ("id", "geoid", "fips", "geo_id", "gisjoin", "geoid20", "geoid10")
COORDINATES = (("lon", "lat"), ("longitude", "latitude"), ("long", "lat"), ("lng", "lat"), ("intptlong", "intptlat"))


def _any(words: str) -> str:
    return "|".join(words.split())


def _among(words: str) -> re.Pattern[str]:
    """Matches a text in which one of the words stands whole."""
    return re.compile(rf"(?:.*[^a-z])?(?:{_any(words)})(?:[^a-z].*)?")


PEOPLE = _any(
    "populations? popul popn pop persons people residents? inhabitants erp einwohner(?:zahl|innen)? "
    "bevo?e?lkerung(?:sstand)? habitantes habitants poblacion? populacao popolazione residenti abitanti pmun psdc "
    "bevolking inwoners folkmangd folkemengde folketal befolkning vaesto vakiluku ludnosc obyvatel[eu]? nepesseg "
    "pob nufus penduduk ibuar sppoptotl население 総?人口 총?인구수?"
)
NOT_PEOPLE = _among(
    "births? deaths? migration migrants? mig households? hh housing hu dwellings? homes? units? income density rates? "
    "ratio share percent(age)? pct per change chg growth increase index median mean average jobs employment gdp "
    "area km2? moe margin error geburten gestorbene haushalte naissances deces logements menages nacimientos "
    "defunciones nascimentos obitos fodda doda fodte dode"
)
VALUE = re.compile(
    _any(
        "(obs_?)?value valeur valor valore wert waarde varde verdi indhold arvo hodnota wartosc antal anzahl aantal "
        "nombre nb number n observation obs obswaarde datavalue v4_\\d (total.?)?(enroll?ment|students|pupils)"
    )
)
DATE = re.compile(
    _any(
        "year date census.?year time time.period ref.date observation.date period[eo]?n? school.?year yr "
        "jahr stichtag zeit annee an ano anno any jaar ar aar tid vuosi rok ev год 年度? quarter month"
    )
)
# These date the table or its boundaries, and not the counts.
CLERICAL = _among(
    "released? pub(lication|lished)? load(ed)? updated? source download(ed)? extract(ed)? created modified "
    "revis(ion|ed) vintage edition version boundar(y|ies) geo"
)
AREA = _among(
    "geo geography geographic(al)? ref.area areas? location entity places? towns? cit(y|ies) count(y|ies) states?(fp)? "
    "countyfp countr(y|ies) regions? regios? regione provinces? provincias? districts? distritos? boroughs? wards? "
    "tracts?(ce)? blocks? municipalit(y|ies) municipios? communes? comun[ei] com dep departement kommun(e|er)? kunta "
    "gemeinden? gemeenten? kreise? bezirke? kanton land omrade alue obec gmina powiat territor(y|io) schools? zone "
    "parish neighbou?rhood barrio uf"
)
CODE = re.compile(
    r".*(?:code|id|fips|key|number|no)\d*|(?:.*[^a-z])?(?:code|codigo|codice|clave|cve|cod|codgeo|ko+d[ei]?|cd|ags|ars|nr|nuts|"
    r"iso|insee|kennziffer|schlussel|gkz)(?:[^a-z].*)?"
)
NAME = re.compile(r".*(?:name|naam|namn|navn|nimi|nombre|nome|nazwa|nazev|libgeo|libelle|label).*|nom(?:[^a-z].*)?|ncc")
SEX = _among("sexe?s? sexo sesso gender geschlecht geslacht k[oø]n kj[oø]nn sukupuoli p[lł]ec pohlavi")
AGE = _among(
    "ages? aged agegroup agegrp grades? alter altersgruppen? altersjahre edad idade eta leeftijd alder ika wiek vek"
)
OPEN_AGE = re.compile("y_open|open-ended age class")
GRADE = _among("grades?")
# The values of these are different things, or the same people over again, and never parts of a whole.
MEASURE = _among(
    "variables? indicators? indic(_de)? measures? units? uom statistics? series contents?(code)? tabellinnehall "
    "statistikkvariabel tiedot onderwerp scenario variant projection method freq(uency)? vintage source month quarter"
)
TRAIT = _among(
    "race ethnicity hispanic marital civilstand familienstand citizen(ship)? nationality nationalitat nacionalidad "
    "herkomst education tenure"
)
# A place that people come from is a trait of theirs, and not the area that they are counted in.
ORIGIN = re.compile(
    r"birth(?: code)?|"
    r".*(?:(?:of|de|di|by)[ _](?:birth|citizenship|nationality|nacimiento|naissance|nascita|nascimento)|"
    r"birth[ _]?(?:place|country|region)|(?:geburts|geboorte|fodelse|oprindelses)(?:land|ort|region)).*"
)
SETTLEMENT = _among("urban[oa]?e?s? urbaine? rural[ei]?s? cabecera")
FLAG = re.compile(r"(?:obs.?|conf.?)?(?:flags?|status)|symbol|footnotes?")
LEVEL = _among("level levels lvl type typ geography\\d? geolevel niveau nivel ebene sumlev")
UPPER_LEVEL = _among("world country nation(al)? state region province land pays pais")
_LAND = r"(?:(?:land|total)?[ _]?(?:area|size|flache|superficie|surface|oppervlakte|areal?)[ _,(]*(?:in[ _])?)"
LAND_AREAS = (
    (re.compile(rf"{_LAND}(?:km2|sq\.?[ _]?km|square kilomet(?:re|er)s|qkm)\)?"), 1.0),
    (re.compile(rf"{_LAND}(?:sq\.?[ _]?mi(?:les)?|square miles)\)?"), 2.589988),
    (re.compile(rf"{_LAND}(?:ha|hectares)\)?"), 0.01),
)
TOTAL = (
    r"(?i)(?:(?:grand|state|county|national|overall) )?(?:(?:sub-?)?totals?|sum)"
    r"(?:\W+(?:all|of|for)\b.*| population| nacional| general| geral)?:?|.*\S[ ,] ?\(?(?:sub-?)?total\)?"
    r"|all (?:areas|towns|counties|places|municipalities|regions)|(?:ins)?gesamt|zusammen|summe|totaal|totale|totalt|"
    r"ensemble|i alt|yhteensä|ogółem|celkem|всего|итого|総数|合計"
)
OF_WHICH = (
    r"(?i)\W*(?:of which|of whom|including|darunter|dar\.|dont|di cui|de l[oa]s cuales|dos quais|waarvan|varav|"
    r"heraf|herav|josta|z toho|w tym|в том числе|うち)(?:[\s:,].*)?"
)
STATISTIC = (
    r"(?i)(?:average|mean|median|minimum|maximum|std\.? ?dev\.?|standard deviation|durchschnitt|moyenne|promedio):?|"
    r"(?:%|percent(?:age)?|numeri\w+|annual) (?:change|growth|of)\b.*|(?:change|growth rate)(?: *\(?%\)?)?"
)
_UNITS = {
    1_000_000: re.compile(r"[(\[, _]*(?<![a-z])(?:[ie]n[ _])?(?:million(?:s|en)?|millones|mio|mln)(?![a-z])\.?[)\]]?"),
    1_000: re.compile(
        r"[(\[, _]*(?:(?:in |en |x ?)(?:1[ .,]?000|miles)|(?:in |en )?(?:thousands?|\bths\b|milliers|tausend|tsd\b\.?)|"
        r"'000s?|(?<=\()1?,?000s?)[)\]]?"
    ),
}
# Names of the whole that an area could also have, so that the numbers must agree.
WHOLE = r"(?i)world|total\b.*|(?:the )?whole (?:country|land|nation)|hele landet|riket|koko maa|全国"


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """Lower case, with single spaces and without accents."""
    parts = unicodedata.normalize("NFKD", text.casefold())
    return " ".join(unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", parts)).split())


def multiple(text: str) -> int:
    """How many people each unit stands for, where a name or a title says so.

    >>> [multiple(text) for text in ("pop ('000)", "population_millions", "Vermillion", "visits per thousand")]
    [1000, 1000000, 1, 1]
    """
    found = (size for size, pattern in _UNITS.items() if pattern.search(plain(text)))
    return 1 if re.search(r"(?<![a-z])per(?![a-z])", plain(text)) else next(found, 1)


def without_unit(text: str) -> str:
    return _UNITS[1_000].sub("", _UNITS[1_000_000].sub("", text))


def says(name: str, *kinds: re.Pattern[str]) -> bool:
    """Whether a name or a label is of one of the kinds.

    >>> says("Área (km²)", NOT_PEOPLE), says("Regio's", AREA), says("percentile", NOT_PEOPLE)
    (True, True, False)
    """
    return any(kind.fullmatch(plain(name)) for kind in kinds)
