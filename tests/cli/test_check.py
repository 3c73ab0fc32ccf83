import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from pvtml.cli.app import app

LAB_RESULTS = Path(__file__).resolve().parents[2] / "examples" / "lab_results.csv"


def check(*arguments):
    result = CliRunner().invoke(app, ["check", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


def line_of(sample):
    lines = LAB_RESULTS.read_text(encoding="utf-8").splitlines()
    return 1 + [line.partition(",")[0] for line in lines].index(sample)


def test_the_planted_faults_are_found_by_the_users_row_numbers():
    report = json.loads(check(LAB_RESULTS, "--target", "pb", "--json"))
    assert (report["rows"], report["compare"], report["missing"]) == (31, ["psat"], {})
    assert [(each["rule"], each["severity"], each["rows"]) for each in report["findings"]] == [
        ("mole-sum", "impossible", [line_of("S-114")]),
        ("other-unit", "suspect", [line_of("S-176")]),
        ("duplicate", "suspect", [line_of("S-162"), line_of("S-210")]),
        ("blank", "note", [line_of("S-212")]),
    ]
    assert '"Bubble Point (bar)" in psia' in report["findings"][1]["message"]


def test_the_text_report():
    shown = check(LAB_RESULTS)
    assert f"row {line_of('S-114')}\n" in shown
    assert "impossible: 1." in shown
    assert "No faults found" in check("khamehchi-2009")


def test_messages_are_in_the_users_header_and_unit():
    Path("lab.csv").write_text(
        "API,T (°C),mu_od_cp\n30,60,5\n31,70,4\n32,900,3\n33,warm,3\n34,65,3\n", "utf-8"
    )
    shown = check("lab.csv")
    assert '"T (°C)" is 900, but can only be -51.11 to 371.1 °C' in shown
    assert "'warm'" in shown


def test_a_missing_column_is_explained_and_the_rest_is_still_checked():
    Path("lab.csv").write_text(
        "gas_sg,rsb_scf_stb,temperature_f,psat_psia\n0.8,600,200,2400\n0.8,-1,200,900\n0.7,500,150,2000\n"
    )
    report = json.loads(check("lab.csv", "--json"))
    assert "--set api" in report["missing"]["psat"]
    assert report["findings"][0]["rows"] == [3]


def test_a_file_that_cannot_be_read_exits_2(cli):
    assert "absent.csv" in cli("check", "absent.csv", code=2).stderr


@pytest.mark.parametrize(("name", "impossible"), [("alldata", 3), ("Rashidi", 2), ("PVT_paper", 1)])
def test_the_public_files_go_through_as_they_are(name, impossible, shared):
    report = json.loads(check(shared / "data" / "raw" / f"{name}.csv", "--target", "psat", "--json"))
    assert report["compare"] == ["psat"]
    assert (
        sum(len(each["rows"]) for each in report["findings"] if each["severity"] == "impossible")
        == impossible
    )


def test_the_public_workbook_lacks_api(shared):
    (workbook,) = (shared / "data" / "raw").glob("*.xlsx")
    assert "--set api" in check(workbook, "--target", "mu_o")
    assert "--set api" in check(workbook)
