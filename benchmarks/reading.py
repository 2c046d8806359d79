"""Processor time to read simulated tables, as ratios to the released version in the same run.

python benchmarks/reading.py [AREAS]

Clean files should take at most 1.2 times as long as they did, and a sheet with 16,383 empty formatted columns about
as long as a clean one. Each side reads each file in a process of its own, and must find the same total.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import xlsxwriter
from release import importing, released

YEARS = (1980, 1990, 2000, 2010, 2020)

TIMER = """
import json, sys, time, warnings
import spatiodemog as sd
from spatiodemog.cohorts import read_cohorts
from spatiodemog.multiregional import read_system
counts = lambda path: sd.read_panel(path).population
by_age = lambda path: read_cohorts(path).totals.population
flows = lambda path: read_system(path.removesuffix("flows.csv") + "events.csv", path).flows
warnings.simplefilter("ignore")
found = {}
for path in sys.argv[1:]:
    times = []
    read = by_age if "by_age" in path else flows if "flows" in path else counts
    read(path)  # loads the libraries
    while len(times) < 3 or (sum(times) < 1 and len(times) < 20):
        start = time.process_time()
        numbers = read(path)
        times.append(time.process_time() - start)
    found[path] = min(times), float(numbers.to_numpy().sum())
print(json.dumps(found))
"""


def simulated(areas: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    counts = rng.lognormal(7, 1.2, (areas, 1)) * np.exp(rng.normal(0.03, 0.1, (areas, len(YEARS))).cumsum(axis=1))
    ids = pd.Index(rng.choice(10**9, areas, replace=False)).sort_values().astype(str).str.zfill(9)
    labels = {"id": ids, "name": "Place " + ids, "parent": ids.str[:2], "forest": rng.random(areas).round(3)}
    return pd.DataFrame(labels).join(pd.DataFrame(counts.round().astype(int) + 1, columns=YEARS).add_prefix("pop"))


def write_sheet(table: pd.DataFrame, path: Path, columns: int) -> None:
    """With formatted headers out to `columns`, as Excel leaves them under a table drawn across a whole sheet."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*table.columns, *(f"Column{place}" for place in range(columns - table.shape[1]))])
        sheet.set_column(0, columns - 1, 12, book.add_format({"num_format": "#,##0"}))
        for row, cells in enumerate(table.itertuples(index=False), 1):
            sheet.write_row(row, 0, cells)


def clean_files(folder: Path, areas: int) -> dict[str, Path]:
    files = {}
    for size in (2_000, areas):
        wide = simulated(size)
        long = pd.wide_to_long(wide[["id", *wide.filter(like="pop")]], "pop", "id", "year").reset_index()
        for shape, table in (("wide", wide), ("long", long)):
            table.to_csv(path := folder / f"{shape}{size}x.csv", index=False)
            files[f"{shape} CSV, {size:,} areas"] = path
    wide.to_parquet(path := folder / "wide.parquet")
    files[f"wide Parquet, {areas:,} areas"] = path
    cells = {"id": simulated(5_000)["id"], "year": YEARS, "sex": ["F", "M"], "age": range(0, 90, 5)}
    ages = pd.MultiIndex.from_product(cells.values(), names=cells).to_frame(index=False)
    ages["population"] = np.random.default_rng(0).poisson(200, len(ages))
    for kind, write in (("CSV", ages.to_csv), ("Parquet", ages.to_parquet)):
        write(path := folder / f"by_age.{kind.lower()}", index=False)
        files[f"{kind} by age, 900,000 rows"] = path
    events = ages.query("year == 2020 and sex == 'F'")[: 200 * 18][["id", "age", "population"]]
    events = events.rename(columns={"id": "region"}).assign(population=90_000, births=900, deaths=900)
    events.to_csv(folder / "events.csv", index=False)
    flows = events[["region", "age"]].merge(events[["region", "age"]], on="age").query("region_x != region_y")
    flows = flows.set_axis(["origin", "age", "destination"], axis=1)
    flows.assign(migrants=np.random.default_rng(0).poisson(9, len(flows))).to_csv(folder / "flows.csv", index=False)
    files["flows, 200 regions by age"] = folder / "flows.csv"
    some = simulated(20_000)
    points = gpd.GeoSeries.from_xy(*np.random.default_rng(0).uniform(4e5, 6e5, (2, len(some))), crs=3071)
    gpd.GeoDataFrame(some, geometry=points.envelope.buffer(50, cap_style="square")).to_file(path := folder / "a.gpkg")
    files["GeoPackage, 20,000 areas"] = path
    write_sheet(simulated(700), path := folder / "clean.xlsx", 9)
    return files | {"workbook, 700 areas": path}


def timed(paths: list[Path], environment: dict[str, str]) -> dict[str, list[float]]:
    command = [sys.executable, "-P", "-c", TIMER, *map(str, paths)]
    return json.loads(subprocess.run(command, env=environment, capture_output=True, check=True, text=True).stdout)


def main(areas: int) -> None:
    with tempfile.TemporaryDirectory() as folder, released() as old:
        files = clean_files(Path(folder), areas)
        write_sheet(simulated(700), broad := Path(folder) / "broad.xlsx", 16_383)
        before, now = timed(list(files.values()), old), timed([*files.values(), broad], importing())
    print(f"{'simulated file':<30}{'released, s':>12}{'now, s':>9}{'ratio':>7}")
    for name, path in files.items():
        (then, total), (seconds, same) = before[str(path)], now[str(path)]
        if total != same:
            raise SystemExit(f"The two versions read different counts from the {name}.")
        print(f"{name:<30}{then:>12.3f}{seconds:>9.3f}{seconds / then:>7.2f}")
    ratio = now[str(broad)][0] / now[str(files["workbook, 700 areas"])][0]
    print(f"The workbook with 16,383 columns takes {ratio:.2f} times as long as the clean one.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300_000)
