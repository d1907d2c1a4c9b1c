"""Time and memory to read a large scenario in each format, and to refuse files past the limits."""

import json
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import xlsxwriter

from benchmarks.harness import EXAMPLES, fgsp, header, row


def oversized(folder: Path) -> Iterator[tuple[str, Path]]:
    tiny = json.loads((EXAMPLES / "tiny.json").read_text(encoding="utf-8"))
    texts = {
        "JSON nested 100,000 deep": "[" * 100_000,
        "JSON with 3 million objects": "[" + "{}," * 3_000_000 + "{}]",
        "20,000 FPSOs": json.dumps(tiny | {"fpsos": tiny["fpsos"] * 20_000}),
        "a horizon of a thousand years": json.dumps(tiny | {"horizon_h": 8_760_000}),
    }
    path = folder / "over.json"
    for label, text in texts.items():
        path.write_text(text)
        yield label, path
    with path.open("wb") as file:
        file.truncate(2**30)
    yield "a file of 1 GB", path
    path = folder / "over.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("scenario").write(1_000_000, 16_000, "x")
    yield "a sheet with a cell in its far corner", path
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("xl/big.xml", "w") as xml:
        for _ in range(200):
            xml.write(bytes(2**20))
    yield "a workbook that unpacks to 200 MB", path


def with_daily_rates(folder: Path) -> Path:
    """brazil-40 over a year, with some 14,000 changes of rate."""
    data = json.loads((EXAMPLES / "brazil-40.json").read_text(encoding="utf-8")) | {"horizon_h": 24 * 360}
    for fpso in data["fpsos"]:
        rates = (fpso["production_m3_per_h"] * (1 - day / 3600) for day in range(360))
        fpso["production_changes"] = [
            {"from_h": 24 * day, "production_m3_per_h": rate} for day, rate in enumerate(rates)
        ]
    (folder / "daily.json").write_text(json.dumps(data))
    return folder / "daily.json"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = {name: EXAMPLES / f"{name}.json" for name in ("operator-8", "brazil-40")}
        for label, source in (sources | {"a year of daily rates": with_daily_rates(folder)}).items():
            header(f"`fgsp check` of {label} as", "seconds", "peak MB", "exit status")
            for suffix in (".json", ".toml", ".xlsx", ""):
                fgsp("convert", source, folder / f"{label}{suffix}")
                run = fgsp("check", folder / f"{label}{suffix}")
                row(suffix or "CSV files", f"{run.seconds:.2f}", f"{run.peak_mb:.0f}", run.status)
        header("`fgsp check` of", "seconds", "peak MB", "exit status")
        for label, path in oversized(folder):
            run = fgsp("check", path)
            row(label, f"{run.seconds:.2f}", f"{run.peak_mb:.0f}", run.status)


if __name__ == "__main__":
    main()
