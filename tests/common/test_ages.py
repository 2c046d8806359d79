from math import inf

import pytest

from spatiodemog.common.ages import is_total, is_unknown, sex_of, span

SPELLINGS = {
    (5, 9): "5-9|5 – 9 years|5_9|05_09|age_5_9|Y5-9|Y5T9|Aged 5 to 9|5 bis unter 10 Jahre|5 tot 10 jaar|5 t/m 9 jaar|"
    "De 5 a 9 años|De 5 à 9 ans|5-9 år|5 a 9 anos|5~9歳|5-9세|05-Sep|5 to under 10|5 9|5–9 lat",
    (0, 4): "Under 5 years|Y_LT5|<5|unter 5 Jahre|Moins de 5 ans|Menos de 5 años|jonger dan 5 jaar|4 and under|"
    "Aged 4 years and under|fino a 4 anni|5歳未満|0_4",
    (85, inf): "85+|85 years and over|Y_GE85|85_plus|85 Jahre und mehr|85 und älter|85 ans ou plus|85 y más años|"
    "85 år og derover|85+ år|85 år eller eldre|85 -|85 jaar of ouder|85 anos ou mais|85歳以上|over 84|85 e più|85up",
    (7, None): "7|7.0|Y7|Age 7|7 years|7 år|Grade7|grade_7|7th grade|7 anni|7歳",
    (0, 0): "K|GradeK|Kindergarten|Y_LT1|Under 1 year|Grade K",
    None: "total|Y_OPEN|UNK|2020|9-5|median age|pop|a|",
}


@pytest.mark.parametrize(("ends", "labels"), SPELLINGS.items())
def test_spellings_of_one_group(ends, labels):
    assert {label: span(label) for label in labels.split("|")} == dict.fromkeys(labels.split("|"), ends)


def test_sexes_totals_and_unknowns_are_told_apart():
    words = {
        "female": "F|Females|Mujeres|weiblich|kvinnor|Kvinner|Naiset|Vrouwen|女|Ženy",
        "male": "M|Men|Hombres|männlich|män|Mænd|Miehet|Mannen|男|Muži",
        "total": "T|Total|Ambos sexos|Insgesamt|I alt|Yhteensä|All ages|Geschlecht - Total|Totaal mannen en vrouwen",
        "unknown": "UNK|Not stated|年齢不詳",
        None: "Mendota|Totland|Allen|1|",
    }
    for kind, labels in words.items():
        for label in labels.split("|"):
            found = [sex_of(label), is_total(label) and "total", is_unknown(label) and "unknown"]
            assert list(filter(None, found)) == ([kind] if kind else []), label
