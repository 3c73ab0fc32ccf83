"""Build data.csv from NOAA's ADIOS oil library. README.md states the criteria.

pip download --no-deps adios-db==1.2.7
python datasets/noaa-dead-oil/extract.py adios_db-1.2.7-py3-none-any.whl
"""

import hashlib
import io
import re
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

WHEEL_SHA256 = "14601523d4f919d888bd0ed6c7fe3fb7e7b980a847bdc6774b4a2e8785733b4d"
WATER_KG_M3 = 999.016
SIXTY_F_IN_K = 288.706
REFERENCE_GAP_F = 15

# Filed as crudes, but by their names or comments refined, vegetable, emulsified, weathered or burnt.
NOT_FRESH_CRUDE = (
    r"ABSORPTION OIL|BRIGHT STOCK|CANOLA|DECANT OIL|DILUENT|GASOLINE|LSWR|MOUSSE|ORIMULSION|REFORMATE"
    r"|RESIDUE|SEEP OIL|SYNGAS|TEXTRACT|BURN EXP SAMPLE #(?!1$)"
)
# Grades, wells and blocks of one field count as one crude: joining too much cannot flatter a model.
QUALIFIERS = (
    r",.*|\(.*|\S*\d.*|\b(?:AND|BITUMEN|BLEND|BLENDED|BLOCK|COMINGLED|CONDENSATE|CRUDE|EXP|EXPORT|EXTRA"
    r"|HEAVY|LGT|LIGHT|MARINE|MEDIUM|MIX|MIXED|OIL|PRODUCTION|SALES|SOUR|SWEET|[A-Z])\b"
)
# Other spellings and other names, without spaces. Each stands for every name that starts with it.
SAME_CRUDE = {
    "ABUSAFAH": ("BANOCOABUSAFAH",),
    "ALASKANORTHSLOPE": ("ALASKANORTHSLOPE", "NORTHSLOPE", "PRUDHOEBAY"),
    "ALBERTA": ("GULFALBERTA", "NEWFOUNDLANDOFFSHOREBURN"),
    "ARABIAN": ("ARAB", "BERRI", "YANBUARABIAN"),
    "ARGYLL": ("ARGYL",),
    "ASGARD": ("AASGARD",),
    "ATTAKA": ("ATTAKA", "BADAK"),
    "AZERI": ("AZERI",),
    "BACHAQUERO": ("BACHAGUERO", "BACHAQUERO", "BACHEQUERO", "BCF", "BFC"),
    "BAHRGANSAR": ("BAHRGANSAR", "NOWRUZ"),
    "BARROWISLAND": ("BARROW",),
    "BASRAH": ("FAO",),
    "BEKAPAI": ("BEKOPAI",),
    "BELIDA": ("BELINDA",),
    "BRENT": ("BRENT",),
    "CABINDA": ("KABINDA", "MALONGO"),
    "CANADONSECO": ("CANADON", "CANDONSEC"),
    "CARPINTERIA": ("CARPENTERIA",),
    "CORMORANT": ("CORMORANT",),
    "DAIHUNG": ("DIAHUNG",),
    "DANISHNORTHSEA": ("DANMARK",),
    "DAQING": ("DAQIN", "TACHING"),
    "DUKHAN": ("QATARDUKHAM", "QATARLAND"),
    "EASTSPAR": ("EASTSPAB",),
    "EMPIRE": ("EMPIRE",),
    "EOCENE": ("WAFRAEOCENE",),
    "ESCRAVOS": ("ESCRAVOS",),
    "FURRIAL": ("FURRIAL", "MESA"),
    "GEISUM": ("NORTHGEISUM", "SOUTHGEISUM"),
    "GIPPSLAND": ("BASSSTRAIT",),
    "GULFOFSUEZ": ("SUEZ",),
    "HIGHISLAND": ("HIGHISLAND",),
    "HONDO": ("HONDO",),
    "ISTHMUS": ("ISTHMUS",),
    "JOBO": ("JOBO", "MORICHAL"),
    "KERN": ("KERN",),
    "KUMKOL": ("KIMKOL",),
    "KUTUBU": ("KUKAPO", "KUKAPU"),
    "LAGOMEDIO": ("LAGOMAR",),
    "LAGOTRECO": ("LARGTRECO",),
    "LOUISIANA": ("LOUISIANNA", "SOUTHLOUISIANA"),
    "MARS": ("MARSTLP",),
    "MAUI": ("MAUI",),
    "MINAS": ("SUMATRAN",),
    "NORTHWESTSHELF": ("NSW", "NWS"),
    "OGUENDJO": ("OQUENDJO",),
    "PILON": ("PILON",),
    "QUAIBOE": ("QUAIBO",),
    "RABI": ("RABBI", "RABI"),
    "RANGELAND": ("RANGELAND",),
    "SAHARAN": ("ALGERIAN", "SAHARAN"),
    "SEPINGGAN": ("SEPINGGAN",),
    "SHARJAH": ("SAJAA",),
    "SHENGLI": ("SHIANLI",),
    "SOROOSH": ("CYRUS",),
    "STATFJORD": ("STATJORD",),
    "TERRANOVA": ("TERRANOVA",),
    "THEVENARD": ("THEVENAND", "THEVENARD"),
    "TIAJUANA": ("TIAJUANA",),
    "UMMSHAIF": ("UMMSHARIF",),
    "URAL": ("SOVIET",),
    "WANDOO": ("WANDO",),
    "XIJIANG": ("XIJANG",),
    "ZAKUM": ("UPPERZAKUM", "ZAKUA"),
    "ZARZAITINE": ("ZARZITINE",),
    "ZULUF": ("MARJANZULUF", "ZULUF"),
}


def read_library(wheel: Path) -> pd.DataFrame:
    if hashlib.sha256(wheel.read_bytes()).hexdigest() != WHEEL_SHA256:
        sys.exit(f"{wheel} is not the wheel of adios-db 1.2.7.")
    with zipfile.ZipFile(wheel) as archive:
        text = archive.read("data/OilLib.txt").decode("latin-1")
    return pd.read_csv(io.StringIO(text), sep="\t", skiprows=1, index_col="ADIOS_Oil_ID")


def fresh_measurements(library: pd.DataFrame, kind: str, unit: str) -> pd.DataFrame:
    """The numbered columns of one property as rows of value and kelvin, for unweathered oil."""
    slots = [name.removesuffix(unit) for name in library if re.fullmatch(rf"{kind}\d_{unit}", name)]
    rows = pd.concat(
        library[[slot + unit, slot + "Ref_Temp_K", slot + "Weathering"]].set_axis(
            ["value", "kelvin", "weathering"], axis=1
        )
        for slot in slots
    )
    # One record has a temperature of 20 K.
    usable = (rows.weathering.fillna(0) == 0) & (rows.value > 0) & (rows.kelvin > 200)
    return rows.loc[usable, ["value", "kelvin"]]


def expansion_factor(density_60f: pd.Series, kelvin: pd.Series) -> pd.Series:
    """Density at `kelvin` over density at 60 °F: the crude-oil formula of ASTM D1250 (1980)."""
    strain = 613.9723 / density_60f**2 * (kelvin - SIXTY_F_IN_K)
    return np.exp(-strain * (1 + 0.8 * strain))


def api_gravity(library: pd.DataFrame) -> pd.Series:
    """The stated gravity, or else that of the fresh density measured nearest to 60 °F."""
    density = fresh_measurements(library, "Density", "Kg_m_3")
    density = density.sort_values("kelvin", key=lambda t: (t - SIXTY_F_IN_K).abs(), kind="stable")
    density = density[~density.index.duplicated()]
    at_60f = density.value
    for _ in range(5):
        at_60f = density.value / expansion_factor(at_60f, density.kelvin)
    return library.API.fillna((141.5 * WATER_KG_M3 / at_60f - 131.5).round(1))


def viscosities(library: pd.DataFrame) -> pd.DataFrame:
    """Dynamic viscosities in cP, and the kinematic ones at temperatures that have no dynamic one."""
    api = api_gravity(library).rename("api")
    dynamic = fresh_measurements(library, "DVis", "kg_ms").join(api).reset_index()
    kinematic = fresh_measurements(library, "KVis", "m_2_s").join(api).reset_index()
    density_60f = 141.5 * WATER_KG_M3 / (131.5 + kinematic.api)
    kinematic["value"] *= density_60f * expansion_factor(density_60f, kinematic.kelvin)
    rows = pd.concat([dynamic.assign(reported_as="dynamic"), kinematic.assign(reported_as="kinematic")])
    rows = rows.rename(columns={"ADIOS_Oil_ID": "adios_id"}).dropna(subset="api").reset_index(drop=True)
    first_kind = rows.groupby(["adios_id", "kelvin"]).reported_as.transform("first")
    rows = rows[rows.reported_as == first_kind]
    return rows.assign(
        temperature_f=fahrenheit(rows.kelvin),
        mu_od_cp=[float(f"{1000 * value:.3g}") for value in rows.value],
    )


def fahrenheit(kelvin: pd.Series) -> pd.Series:
    return (kelvin * 1.8 - 459.67).round(1)


def with_references(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the record's measurement at the nearest clearly different temperature; of two, the warmer."""
    others = rows[["adios_id", "temperature_f", "mu_od_cp"]].set_axis(
        ["adios_id", "temperature_ref_f", "mu_ref_cp"], axis=1
    )
    pairs = rows[["adios_id", "temperature_f"]].reset_index().merge(others, on="adios_id")
    pairs["gap"] = (pairs.temperature_f - pairs.temperature_ref_f).abs().round(1)
    pairs = pairs[pairs.gap >= REFERENCE_GAP_F].sort_values(
        ["gap", "temperature_ref_f", "mu_ref_cp"], ascending=[True, False, True]
    )
    return rows.join(pairs.drop_duplicates("index").set_index("index")[["mu_ref_cp", "temperature_ref_f"]])


def crude_name(sample: str) -> str:
    """The name without its company, year, grade and punctuation."""
    words = re.sub(QUALIFIERS, "", sample.upper().replace("'", "")) or sample
    name = re.sub(r"[^A-Z]", "", words) or re.sub(r"[^A-Z]", "", re.sub(r"[,(].*", "", sample))
    return next((crude for crude, others in SAME_CRUDE.items() if name.startswith(others)), name)


def fluid_names(rows: pd.DataFrame) -> pd.Series:
    """Join rows of one name, and names that share a measurement, under their commonest name."""
    names = rows["sample"].map(crude_name)
    name_codes, distinct = pd.factorize(names)
    measurement_codes = len(distinct) + rows.groupby(["api", "temperature_f", "mu_od_cp"]).ngroup()
    nodes = measurement_codes.max() + 1
    links = coo_array((np.ones(len(rows)), (name_codes, measurement_codes)), shape=(nodes, nodes))
    groups = connected_components(links, directed=False)[1][name_codes]
    return names.groupby(groups).transform(lambda members: members.mode().iloc[0]).str.lower()


def extract(wheel: Path) -> pd.DataFrame:
    library = read_library(wheel)
    library["Oil_Name"] = library.Oil_Name.str.split().str.join(" ")
    crudes = library[
        (library.Product_Type.str.lower() == "crude") & ~library.Oil_Name.str.contains(NOT_FRESH_CRUDE)
    ]
    # A lower end of "<" marks an upper bound, which is no measurement.
    pour_point_k = (pd.to_numeric(crudes.Pour_Point_Min_K, errors="coerce") + crudes.Pour_Point_Max_K) / 2

    rows = with_references(viscosities(crudes))
    rows["sample"] = rows.adios_id.map(crudes.Oil_Name)
    rows["pour_point_f"] = fahrenheit(rows.adios_id.map(pour_point_k))
    rows["fluid"] = fluid_names(rows)
    # Of exact repeats, keep the one that says the most.
    rows["blanks"] = rows.isna().sum(axis=1)
    rows = rows.sort_values(["blanks", "adios_id"]).drop_duplicates(["api", "temperature_f", "mu_od_cp"])
    columns = "fluid sample adios_id api temperature_f mu_od_cp pour_point_f mu_ref_cp temperature_ref_f"
    return rows.sort_values(["fluid", "sample", "adios_id", "temperature_f", "mu_od_cp"])[
        [*columns.split(), "reported_as"]
    ]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    table = extract(Path(sys.argv[1]))
    table.to_csv(Path(__file__).with_name("data.csv"), index=False, float_format="%.10g", lineterminator="\n")
    print(f"{len(table)} measurements of {table.fluid.nunique()} crudes")
