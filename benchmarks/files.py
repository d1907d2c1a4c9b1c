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


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        header("`fgsp check` of brazil-40 as", "seconds", "peak MB", "exit status")
        for suffix in (".json", ".toml", ".xlsx", ""):
            fgsp("convert", EXAMPLES / "brazil-40.json", folder / f"brazil{suffix}")
            run = fgsp("check", folder / f"brazil{suffix}")
            row(suffix or "CSV files", f"{run.seconds:.2f}", f"{run.peak_mb:.0f}", run.status)
        header("`fgsp check` of", "seconds", "peak MB", "exit status")
        for label, path in oversized(folder):
            run = fgsp("check", path)
            row(label, f"{run.seconds:.2f}", f"{run.peak_mb:.0f}", run.status)


if __name__ == "__main__":
    main()
