"""The quantities in sea data, and the names that providers and people give them."""

import re
import unicodedata
from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache
from typing import Literal, NamedTuple

from bem.waves.formats.sea_units import Unit, unit_of

Role = Literal["height", "period", "direction", "weight", "time", "place", "flag", "tide", "other"]


class Measure(NamedTuple):
    """Names are patterns, in lower case and without accents, spaces, punctuation or `_FILLERS`."""

    role: Role
    kind: str
    names: str
    loose_names: str = "(?!)"
    """Those that could also mean something else."""


# Within a role, an earlier kind is preferred. The long names are those of the CF conventions and of ERA5.
MEASURES = (
    Measure(
        "height",
        "spectral",
        r"hs|hm[0o]|hsig[n]?|vhm0|swh|wvht|htsgw|wssh|sig(?:n|nif|nificant)?(?:height|ht)s?|heightsig(?:nificant)?"
        r"|significantheightwindandswell|alturasig[a-z]*|hauteursignificative|signifikantewellenhohe",
        r"heights?|h|altura|hauteur|wellenhohe|波高",
    ),
    Measure("height", "highest third", r"h13d?|vavh|whth|有義波?波高|有効波高|有效波高"),
    Measure(
        "period",
        "energy",
        r"te|tmm?10|t0m1|vtm10|mwp|energyperiods?|meanperiodvariancedensityinversefrequencymoment|エネルギー周期",
    ),
    Measure(
        "period",
        "peak",
        r"tp|tpeak|tps|rtp|dpd|pp1d|pwp|vtpk|wppe|(?:peak|dominant)periods?|periodpeak|periodatvariancedensitymaximum"
        r"|periodopico|periodepic|peakperiode|ピーク周期",
    ),
    Measure("period", "peak frequency", r"fp|peakfrequency|frequencyatvariancedensitymaximum"),
    Measure("period", "significant", r"t13|th13d?|tsig|vavt|sig(?:nificant)?periods?|有義波?周期", r"ts"),
    Measure(
        "period",
        "zero_crossing",
        r"tz|tm?02|tm2|apd|mp2|vtm02|vtza|wpsm|wpmh|(?:mean)?zero(?:up|down)?cross(?:ing)?periods?|periodomedio(?:tm02)?"
        r"|meanperiodvariancedensitysecondfrequencymoment|平均波?周期",
    ),
    Measure(
        "period",
        "mean",
        r"tm?01|tm?1|mp1|wpfm|meanperiodvariancedensityfirstfrequencymoment|meanperiodbasedonfirstmoment",
        r"ta|meanperiods?",
    ),
    Measure("period", "", r"(?!)", r"t|tm|tmean|tavg|(?:average)?periods?|period[oe]|周期"),
    Measure(
        "direction",
        "mean",
        r"mwd|vmdr|dirm|dm|dmd|mdir|sswmd|thetam|meandir(?:ection)?|dir(?:ection)?mean|direcc?(?:ion)?media|(?:平均)?波向き?",
        r"dir|directions?|direccion|richtung|theta",
    ),
    Measure(
        "direction",
        "peak",
        r"dp|dirp|dmdp|pdir|pwd|vped|wpdi|dirtp|thetap|(?:peak|dominant)dir(?:ection)?|dir(?:ection)?peak"
        r"|directionatvariancedensitymaximum|direcc?(?:ion)?pico|主波向",
    ),
    Measure(
        "weight",
        "",
        r"(?:frequency|probability)?occurr?[ea]nces?|occ|prob(?:ability|abilities|abilidad|abilite)?|weight(?:s|ing)?"
        r"|share|percent(?:age)?|pct|duration|hoursper(?:year|annum)|出現(?:率|頻度|回数)",
        r"freq(?:uency|uence)?|frecuencia|haufigkeit|n|(?:number|no)(?:records|observations|hours)|counts?|hours|hrs|fraction|頻度|度数",
    ),
    Measure(
        "time",
        "date",
        r"(?:valid|date)?time(?:stamp|index)?|date|datum|fecha|day|dd|dy|年月日時?分?|日時|日付?",
    ),
    Measure("time", "part", r"yy|yyyy|year|yr|aa|month|mm|mo|hh|hour|hr|hora|minute|mn|年|月|時刻?|分"),
    Measure("place", "latitude", r"lat|latitude?"),
    Measure("place", "longitude", r"lon|long|longitude?"),
    Measure("place", "station", r"(?:station|site|buoy|platform)(?:id|name|code)?"),
    Measure("flag", "", r"qc|qcflag|flag|flagprimary|quality(?:control|flag)?"),
    Measure(
        "tide",
        "",
        r"tides?|tid(?:e|al)(?:level|height|elevation)|(?:still)?(?:water|sea)level|swl|(?:nivel|altura)?marea|nivelmar"
        r"|maree|wasserstand|潮位",
    ),
    # Look-alikes, and other columns that are known not to weigh the records.
    Measure(
        "other",
        "",
        r"[ht](?:max|110|10|rms)|hmean|havg|(?:mean|average)height|height(?:mean|average)|平均波?波高|vzmx|vcmx"
        r"|shww|shts|mdww|mdts|mpww|mpts|wdir|wspd|dirv|velv|gamma|steepness",
        r"depth|id|no|index|state|case|number|expver",
    ),
)
_FILLERS = re.compile(
    r"|surface|total|combined|spectral|annual|rel|relative|of|the|del?|des|du|oleaje|olas?|vagues|from|to|towards?|going|coming"
    r"|proced(?:encia)?"
)
# Words that make a quantity another one: a part of the sea, an extreme, a statistic, or something that is not waves.
_LOOK_ALIKES = re.compile(
    r"max.*|min(?:imum)?|highest|[ht]?110|swell.*|wind.*|sea|ww|sw\d?|f\d|v|ig|partition.*|primary|secondary|viento|fondo"
    r"|current|corriente|spread.*|spr|std|sd|dev.*|err.*|bias|uncertainty|anomaly|return|cum.*|exceed.*|energy|power"
    r"|flux|sensor|anemometer|extreme|percentile|p\d\d|.*(?:最高|最大|うねり|風|110).*"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LONGEST_NAME = 8  # words


class NameFit(IntEnum):
    """How well a column's name fits a quantity. Less is better."""

    EXACT = 0
    NEAR = 1
    """An exact name among other words, or a loose one that says "wave"."""
    LOOSE = 2
    PARTLY_LOOSE = 3


class Meaning(NamedTuple):
    measure: Measure
    fit: NameFit


def _measure(role: Role, kind: str = "") -> Measure:
    return next(each for each in MEASURES if (each.role, each.kind) == (role, kind))


def words_of(text: str) -> list[str]:
    """The words that tell one name from another: "waveTm-1,0" gives ["tmm10"]."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:400]).lower()
    text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text)))
    text = re.sub(r"(?<=[tm])[ _({]*-1[ ,_]*0", "m10", text)
    text = re.sub(r"(?<=1)[/⁄_](?=3|10)|(?<=0),(?=[12]\b)", "", text)
    text = re.sub(r"sea[ _](?:surface|states?)|wave(?:s(?![a-z]))?", " ", text)
    return [word for word in re.findall(r"[^\W_]+", text) if not _FILLERS.fullmatch(word)]


@lru_cache(maxsize=4096)
def _whole(key: str) -> Meaning | None:
    exact = (Meaning(each, NameFit.EXACT) for each in MEASURES if re.fullmatch(each.names, key))
    loose = (Meaning(each, NameFit.LOOSE) for each in MEASURES if re.fullmatch(each.loose_names, key))
    return next(exact, None) or next(loose, None)


def _phrases(words: list[str]) -> Iterator[Meaning | str]:
    """The longest known names in a run of words, in order, and the words between them."""
    start = 0
    while start < len(words):
        stops = range(min(len(words), start + _LONGEST_NAME), start, -1)
        stop = next((each for each in stops if _whole("".join(words[start:each]))), start + 1)
        yield _whole("".join(words[start:stop])) or words[start]
        start = stop


def mentions(text: str) -> list[Meaning]:
    """The quantities that free text names, in order. A word such as "swell" counts as another quantity."""
    found = []
    text = _BRACKETS.sub(lambda each: " " if unit_of(each[1]) else each[0], text)  # or "T (s)" would spell Ts
    for phrase in _phrases(words_of(text)):
        if isinstance(phrase, Meaning):
            found.append(phrase)
        elif _LOOK_ALIKES.fullmatch(phrase):
            found.append(Meaning(_measure("other"), NameFit.NEAR))
    return found


class Label(NamedTuple):
    """A column's name, taken apart."""

    name: str
    unit: Unit | None
    remarks: list[str]
    """What else stands in brackets."""


def label_of(text: str) -> Label:
    """The parts of "Hs (swell) [m]", "hs_cm" or "Hs in feet"."""
    text = re.sub(r"\((-1, ?0|0, ?[12]|1/3)\)", r"\1", text)
    brackets = [part.strip() for each in _BRACKETS.findall(text) for part in re.split(r"[,;] ", each)]
    unit = next(filter(None, map(unit_of, brackets)), None)
    remarks = [each for each in brackets if each.strip("- ") and not unit_of(each)]
    name = _BRACKETS.sub(" ", text).strip()
    if unit is None and "%" in name:
        return Label(name, unit_of("%"), remarks)
    suffixed = re.fullmatch(r"(.+?)(?: in |[ _,/.]+)([^ _,/]+)", name)
    if unit is None and suffixed and unit_of(suffixed[2]) and not _whole("".join(words_of(name))):
        return Label(suffixed[1], unit_of(suffixed[2]), remarks)
    among_words = (unit_of(word) for word in words_of(name)[1:] if word in ("ft", "feet", "cm", "rad"))
    return Label(name, unit or next(among_words, None), remarks)


@lru_cache(maxsize=4096)
def meaning_of(text: str) -> Meaning | None:
    """The quantity that a column's name stands for, if it is known."""
    name, unit, remarks = label_of(text)
    if name == "SwH":  # NDBC's swell height, which only its capitals tell from ERA5's significant height
        return Meaning(_measure("other"), NameFit.EXACT)
    meaning = _whole("".join(words_of(name))) or _among_words(name)
    role = meaning.measure.role if meaning else None
    if unit and unit.dimension == "share" and (role == "time" or not words_of(name)):
        return Meaning(_measure("weight"), NameFit.EXACT)
    for remark in (each for text in remarks for each in mentions(text)):
        if is_look_alike(remark) and role in ("height", "period", "direction", "weight"):
            return remark
        if remark.fit == NameFit.EXACT and role in (None, remark.measure.role):
            meaning = remark
    if meaning and meaning.fit == NameFit.LOOSE and "wave" in name.lower():
        # ERA5's "mean wave period" is the energy period, and other providers' is not.
        is_vague = role == "period" and "mean" in name.lower()
        return Meaning(_measure("period") if is_vague else meaning.measure, NameFit.NEAR)
    return meaning


def is_look_alike(meaning: Meaning) -> bool:
    """Whether a word makes a name that of something else. Such loose words as "number" do not."""
    return meaning.measure.role == "other" and meaning.fit < NameFit.LOOSE


def _among_words(name: str) -> Meaning | None:
    found = mentions(name)
    if look_alikes := [each for each in found if is_look_alike(each)]:
        flags = [each for each in found if each.measure.role == "flag"]
        return Meaning((flags or look_alikes)[0].measure, NameFit.NEAR)
    for role in ("flag", "tide", "direction", "height", "period", "weight", "time"):
        if own := [each for each in found if each.measure.role == role]:
            best = min(own, key=lambda each: each.fit)
            rivals = {each.measure.role for each in found if each.fit == NameFit.EXACT}
            if role == "height" and "period" in rivals:
                return None
            if best.fit == NameFit.EXACT:
                return Meaning(best.measure, NameFit.NEAR)
            # A loose name must lead, and a single letter among other words says nothing.
            words = words_of(name)
            if len(words[0]) > 1 and _whole(words[0]) == best:
                return Meaning(best.measure, NameFit.PARTLY_LOOSE)
    return None
