"""A log is read in each listed language, with or without accents, and in that language's code page."""

import tomllib
from importlib import resources

import pytest

from roundsman.logs import languages
from roundsman.logs.languages.glossary import folded
from roundsman.logs.reading.cells.timestamps import rough_seconds
from tests.logs.synthetic import as_csv, assert_holds, plant_log, read

ORDERS = plant_log(60)
LOGS = {
    "de cp1252": "Anlage;Störungsbeginn;Reparaturbeginn;Reparaturende;Auftragsart|Störung;Wartung"
    "|Datum;Ausfallzeit (Std.)|2 Stunden|Mo, 3. März 2025",
    "es cp1252": "Código de equipo;Fecha y hora de la avería;Inicio de reparación;Fin de reparación;Tipo de "
    "mantenimiento|Correctivo;Preventivo|Fecha;Tiempo de paro (horas)|2 horas|lunes, 3 de marzo de 2025",
    "pt cp1252": "Máquina;Data da falha;Início do reparo;Fim do reparo;Tipo de manutenção|Não "
    "planejada;Planejada|Data;Duração (horas)|1 hora e 60 minutos|3 de março de 2025",
    "fr cp1252": "Équipement;Date de la panne;Début d'intervention;Fin "
    "d'intervention;Nature|Curatif;Préventif|Date;Durée d'arrêt (heures)|2 heures|lundi 3 mars 2025",
    "it cp1252": "Macchina;Data guasto;Inizio intervento;Fine intervento;Tipo intervento|Guasto;Manutenzione "
    "programmata|Data;Durata (ore)|2 ore|lunedì 3 marzo 2025",
    "nl cp1252": "Installatie;Storingsdatum;Start reparatie;Einde reparatie;Soort werk|Storing;Preventief "
    "onderhoud|Datum;Reparatieduur (uren)|2 uur|3 mrt 2025",
    "pl cp1250": "Urządzenie;Data awarii;Początek naprawy;Zakończenie naprawy;Rodzaj|Awaria;Przegląd"
    "|Data;Czas naprawy (godz.)|2 godziny|3 marca 2025 r.",
    "tr cp1254": "Makine Adı;Arıza Tarihi;Onarım Başlangıcı;Onarım Bitişi;Bakım Türü|Arıza;Planlı bakım"  # noqa: RUF001
    "|Tarih;Duruş Süresi (saat)|2 saat|3 Mart 2025 Pazartesi",
}


@pytest.mark.parametrize("spell", [str, folded], ids=["accents", "plain"])
@pytest.mark.parametrize("language", LOGS)
def test_headers_types_units_and_months(language, spell):
    header, types, short, [length], [date] = (part.split(";") for part in spell(LOGS[language]).split("|"))
    rows = ([*order, types[number % 4 == 0]] for number, order in enumerate(ORDERS))
    reading, warnings = read(as_csv([header, *rows], ";", language.split()[1]), encoding=language.split()[1])
    assert_holds(reading, [order for number, order in enumerate(ORDERS) if number % 4])
    assert warnings - {"encoding_guessed"} == {"planned_work"}
    reading, warnings = read([short, [f"{date} 08:30", "2"], ["2025-03-04 08:30", length]])
    found = reading.breakdowns
    assert (found.repair.tolist(), found.failed[1] - found.failed[0]) == ([7200] * 2, 86_400)
    assert warnings <= {"every_row_counted"}


def test_every_name_of_a_month_is_read_as_that_month():
    expected = rough_seconds([f"2025-{month}-15" for month in range(1, 13)], True).tolist()
    files = [file for file in resources.files(languages).iterdir() if file.name.endswith(".toml")]
    months = [tomllib.loads(file.read_text(encoding="utf-8")).get("months") for file in files]
    assert sum(map(bool, months)) == len(LOGS)
    for names in filter(None, months):
        for which in (0, -1):
            cells = [f"15 {line.split(', ')[which].upper()} 2025" for line in names]
            assert rough_seconds(cells, True).tolist() == expected
