"""The words of which headers are made, in English and Russian, by what they stand for.

A word that ends in * stands for all that begin so. No word is needed for safety: a column whose header
has a word that is not here is asked about, if its numbers could be readings.
"""

from functools import lru_cache

from resurs.ingest.statuses import STATUS_WORDS, words_of

UNKNOWN = "unknown"

WORDS = {
    # What is measured
    "thickness": "thickness* thick thk thck толщ*",
    "wall": "wall walls wt стенк*",  # which is a thickness too
    "hardness": "hardness твердост*",
    "crack": "crack cracks трещин*",
    "flaw": "flaw* defect* anomaly feature indication дефект*",
    "loss": "loss thinning wastage wear утонени* потер* износ*",
    "corrosion": "corrosion corroded коррози*",
    "pit": "pit pits pitting язв* питтинг* каверн* раковин*",
    "depth": "depth deep глубин*",
    "length": "length len длин* протяженност*",
    "temperature": "temperature temp темп температур*",
    "pressure": "pressure давлени*",
    # Which figure of it
    "measured": "measured measurement* meas actual act reading* rdg remaining residual ut value* result* "
    "rem recorded ultrasonic utt found observed "
    "ф факт* измер* замер* остаточ* показани* значени* результат* узт",
    "nominal": "nominal nom original orig номин* ном проект* паспорт* исполнительн* исходн*",
    "limit": "required req reqd retire* allowable allowed permissible acceptable renewal rejection limit "
    "structural отбрак* отбр отб браков* допуст* допускаем* расчетн* предельн*",
    "design": "design operating working rated mawp maop рабоч*",
    "least": "min minimum minimal lowest least thinnest мин минимал* минимум наименьш*",
    "statistic": "max maximum avg ave average mean median макс* наибольш* средн* ср",
    # Which survey
    "initial": "initial baseline first начальн* первоначальн*",
    "previous": "previous prev prior old earlier предыдущ* пред прошл*",
    "last": "last latest последн*",
    "current": "current curr present new текущ* нов*",
    "inspection": "inspection insp inspected survey test exam examination контрол* обследован* ревизи*",
    # Where and when
    "date": "date дата",
    "time": "time timestamp время",
    "asset": "asset equipment line pipeline pipe piping circuit объект* линия линии трубопровод*",
    "point": "point cml tml location loc точка точки место места",
    "position": "position pos clock orientation direction quadrant позици* положени* ориентаци* направлени*",
    "place": "section row ring band grid channel sensor сечени* участ* ряд пояс канал датчик",
    "part": "component element joint weld spool fitting spot элемент* детал* стык* шов шва",  # it has a wall
    "at": "at in на в",
    "distance": "distance odometer chainage station elevation height angle дистанци* расстояни* "
    "пикет* высот* координат* отметк* угол",
    "number": "no nr num number id ref index idx record rec seq item sn номер запис*",
    "status": " ".join(STATUS_WORDS - {"q"}),
    "remark": "note notes comment* remark* description примечани* комментари* описани*",
    # What is no reading: lengths of other things, and what is no length at all
    "size": "diameter dia od nps dn bore schedule sch width диаметр* ду ширин* типоразмер*",
    "tolerance": "allowance ca tolerance accuracy uncertainty resolution sd std stdev standard "
    "calibration cal "
    "прибавк* припуск* допуск погрешност* калибров* поверк*",
    "layer": "coating insulation paint lining покрыти* изоляци*",
    "rate": "rate life stcr ltcr скорост* ресурс*",
    "change": "deviation dev margin delta difference diff change range offset запас* отклонени* разност*",
    "extent": "size размер размеры",
    "air": "air ambient room воздух* окружающ*",
    "other": "cr photo age interval due next report print* issued install* commission* year years "
    "class rating revision rev page drawing dwg operator inspector technician serial model material grade "
    "work order wo job priority sheet ndt latitude longitude lat lon "
    "фото срок* следующ* отчет* протокол* акт монтаж* ввод* год лет класс категори* лист "
    "чертеж* оператор* дефектоскопист* исполнитель специалист* фио заводской материал* марка",
    "count": "count qty количеств*",
    "device": "battery batt bat vbat voltage volt volts gain velocity frequency freq rssi snr "
    "signal amplitude "
    "mhz мгц humidity rh uptime firmware батаре* заряд* напряжени* усилени* частот* амплитуд* "
    "влажност*",
    "filler": "of the as from to by per axial t metal surface skin external internal ext int outside outer "
    "inside inner long short term half level lt st mill name type total start log service probe gauge "
    "instrument transducer "
    "наименовани* стали "
    "по от до металл* поверхност* наружн* внутренн* условн* прибор* преобразовател*",
}
CONCEPTS = frozenset({*WORDS, "t-min"})
NO_READING = frozenset({"size", "tolerance", "layer", "rate", "change", "other", "count", "device"})

_WHOLE = {word: concept for concept, words in WORDS.items() for word in words.split() if word[-1] != "*"}
_STEMS = {word[:-1]: concept for concept, words in WORDS.items() for word in words.split() if word[-1] == "*"}
_SYMBOLS = "tsδ"  # of a thickness, as in tmin and Sотб


@lru_cache(maxsize=20_000)
def concepts_of(text: str) -> frozenset[str]:
    """What the words of a text stand for.

    >>> sorted(concepts_of("Min. required thk")), sorted(concepts_of("Sотб")), sorted(concepts_of("Foo"))
    (['least', 'limit', 'thickness'], ['limit', 'thickness'], ['unknown'])
    """
    words = words_of(text.replace("№", " no ").replace("#", " no ").replace("п/п", ""))
    found = set()
    for word, following in zip(words, (*words[1:], ""), strict=False):
        if word[0] in _SYMBOLS and not _concept(word):
            word, following = word[0], word[1:] or following
        if word in _SYMBOLS and (figure := _concept(following)) in ("least", "limit", "nominal", "measured"):
            found |= {"thickness", "t-min" if (word, figure) == ("t", "least") else figure}
        else:
            found.add(_concept(word) or UNKNOWN)
    if "wall" in found:
        found.add("thickness")
    return frozenset(found - {"filler"})


def _concept(word: str) -> str | None:
    stems = (_STEMS.get(word[:end]) for end in range(min(len(word), 16), 2, -1))
    return _WHOLE.get(word) or next(filter(None, stems), None)
