"""Tables as people save them give the clean result, or an error that names the cause."""

import pytest

from fgsp._io.scenarios import load, save
from tests.io.cases import SHARED, needs_shared, problems_of, tiny

HEADER = "name,x_nm,y_nm,capacity_m3,stock_m3,production_m3_per_h"
CLEAN = f"{HEADER}\nMaricá,-120.5,0,100000,76000,500\n"
SEMICOLONS = HEADER.replace(",", ";")


@pytest.fixture
def read(tmp_path):
    save(tiny(), tmp_path)

    def with_file(content, name="fpsos.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load(tmp_path)

    return with_file


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "split accents": CLEAN.replace("á", "a\u0301"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "spaces": CLEAN.replace(",", " , "),
    "decimal commas": f"{SEMICOLONS}\nMaricá;-120,5;0;100.000;76 000,0;500\n",
    "thousands commas": f'{HEADER}\nMaricá,(120.5),0,"100,000","76,000",5e2\n',
    "declared separator": f"sep=;\n{SEMICOLONS}\nMaricá;−120.5;0;100000;76000;500\n",
    "titles and empty rows": f'# "draft\nJanuary\n\n{CLEAN.replace(HEADER, HEADER.upper())},,,,,\n\n',
    "words for headings": "FPSO,X (nm),Y (nm),Capacity (m³),Stock [m3],Production (m³/day)\n"
    "Maricá,-120.5,0,1e5,76000,12000",
    "a row of units": "Name,X,Y,Capacity,Stock,Production\n,nm,nm,m³,m³,m³/d\n"
    "Maricá,-120.5,0,1e5,76000,12000",
    "totals": f"{CLEAN}Total,,,100000,76000,500\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_result(read, form):
    [fpso] = read(FORMS[form]).fpsos
    assert (fpso.name, fpso.x_nm, fpso.capacity_m3, fpso.stock_m3, fpso.production_m3_per_h) == (
        "Maricá",
        -120.5,
        100_000,
        76_000,
        500,
    )


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Åsgard Ø", "cp1252"),
        ("Приразломная", "cp1251"),
        ("海洋石油", "gbk"),
        ("東京タンカー", "cp932"),
        ("울산 해상 저장소", "cp949"),
    ],
)
def test_code_pages_are_told_apart_and_named(read, caplog, name, page):
    assert read(CLEAN.replace("Maricá", name).encode(page)).fpsos[0].name == name
    assert f"read as {page}" in caplog.text


def test_a_code_page_that_cannot_be_told_is_asked_for(read, monkeypatch):
    content = CLEAN.replace("Maricá", "울산").encode("cp949")
    assert "FGSP_ENCODING" in problems_of(read, content)[0]
    monkeypatch.setenv("FGSP_ENCODING", "cp949")
    assert read(content).fpsos[0].name == "울산"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (f"{SEMICOLONS}\nA;1;0;100.000;76;5\n", "row 2, column D 'capacity_m3': '100.000' is ambiguous"),
        (f"{HEADER}\nA,1,0,100,000,76,5\n", "row 2: has more cells than the header"),
        (f'{HEADER}\n"A,1,0,100,76,5\nB,1,0,100,76,5\n', "line 2: not valid CSV"),
        (f"{HEADER},Min stok (bbl)\nA,1,0,100,76,5,1\n", "Did you mean 'min_stock_bbl'"),
        (f"{HEADER},Min stock (Mbbl)\nA,1,0,100,76,5,1\n", "column G 'Min stock (Mbbl)': the unit"),
        (f"{HEADER},transfer_h,Transfer (Mbbl/h)\nA,1,0,100,76,5,1,1\n", "ambiguous"),
        (f"{HEADER},Stock (bbl)\nA,1,0,100,76,5,1\n", "gives stock_m3 again"),
        (f"{HEADER}\nA,1,0,100,,5\n", "row 2, column E 'stock_m3': a value is required"),
        (f"{HEADER}\n,nm,nm,bbl,bbl,m3/h\nA,1,0,100,76,5\n", "'bbl' is not a number"),
        ("name,x_nm,y_nm,capacity_m3,stock_m3\nA,1,0,100,76\n", "no column for production_m3_per_h"),
        ("a,b\n1,2\n", "found no header row"),
    ],
)
def test_refused_by_name(read, content, said):
    assert any(said in problem for problem in problems_of(read, content))


def test_one_file_of_a_folder_shows_how_the_others_write_numbers(read):
    read("name;price_per_t;co2_t_per_t\nMGO;500;3,206\n", "fuels.csv")
    scenario = read(f"{SEMICOLONS}\nA;1;0;100.000;76.000;500\n")
    assert (scenario.fuels[0].co2_t_per_t, scenario.fpsos[0].capacity_m3) == (3.206, 100_000)


def test_one_clear_date_settles_the_order_of_day_and_month(read):
    read("Horizon (days),Start\n30,2027-01-04\n", "scenario.csv")
    [closure] = read("place,from,to\nPort,05/01/2027,14/01/2027 06:00\n", "closed.csv").ports[0].closed
    assert (closure.from_h, closure.to_h) == (24, 246)


def test_an_fpso_may_be_called_total(read):
    assert [fpso.name for fpso in read(f"{CLEAN}Total,5,0,90000,100,20\n").fpsos] == ["Maricá", "Total"]


def test_what_is_ignored_is_named(read, caplog):
    read("anything", "minutes.csv")
    read(f"{HEADER},Operator,Production manager\nA,1,0,100,76,5,x,y\n")
    for said in (
        "minutes.csv: ignored",
        "ignored column G 'Operator'",
        "and column H 'Production manager'",
    ):
        assert said in caplog.text


def test_a_misspelt_table_is_not_ignored(read):
    assert "Did you mean 'closed'" in problems_of(read, "place,from_h,to_h\nPort,1,2\n", "closd.csv")[0]


def mapped(folder, fpsos):
    ports = 'ports = [{ name = "Port", lat = -23, lon = -44 }]'
    tankers = 'tankers = [{ name = "T", capacity_m3 = 1e5, speeds = [{ knots = 12 }] }]'
    (folder / "own.csv").write_text(
        "Unit,Kind,Latitude,Longitude,Oil (bbl/d)\nA,FPSO,-24,-42,2400\nB,Rig,,,\nC,fpso,-25,-42,\n"
    )
    (folder / "s.toml").write_text(f"horizon_h = 9\n{ports}\n{tankers}\n[fpsos]\n{fpsos}", encoding="utf-8")
    return load(folder / "s.toml")


OWN = """file = "own.csv"
where = { Kind = "FPSO" }
columns = { name = "Unit", production = "oil (bbl/d)" }
defaults = { capacity_m3 = 100, stock_m3 = 50, production_m3_per_h = 7 }
"""


def test_a_table_of_ones_own(tmp_path):
    found = [(f.name, f.lat, f.capacity_m3, f.production_m3_per_h) for f in mapped(tmp_path, OWN).fpsos]
    assert found == [("A", -24, 100, 15.8987294928), ("C", -25, 100, 7)]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"Unit"', '"Units"', "Did you mean 'Unit'"),
        ("production =", "production_m3_per_h =", "in another unit"),
        ("defaults", "default", "Did you mean 'defaults'"),
        ("stock_m3 = 50,", "", "no column for stock_m3"),
        ("stock_m3 = 50", "stock_m3 = -5", "default 'stock_m3'"),
        ('"FPSO"', '"FSO"', "no row"),
        ("own.csv", "s.toml", "must be a .csv or .xlsx"),
    ],
)
def test_slips_in_a_mapping(tmp_path, old, new, said):
    assert said in problems_of(mapped, tmp_path, OWN.replace(old, new))[0]


@needs_shared
def test_brazils_platform_register(tmp_path):
    fpsos = mapped(
        tmp_path,
        f"""file = '{SHARED / "public/registers/anp-platforms.csv"}'
        where = {{ "CLASSIFICAÇÃO" = "FPSO" }}
        columns = {{ name = "NOME DA INSTALAÇÃO", production = "CAPACIDADE DE PRODUÇÃO DE PETRÓLEO (bbl/d)" }}
        defaults = {{ capacity_kbbl = 1600, stock_kbbl = 500 }}""",
    ).fpsos
    assert (len(fpsos), fpsos[0].name, fpsos[0].lat) == (43, "FPSO PEREGRINO", -23.31725556)
    assert fpsos[0].production_m3_per_h == pytest.approx(18239 * 0.158987294928 / 24)
