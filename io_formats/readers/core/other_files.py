"""Files that are not read: what each is, and how to export its data instead."""

from pathlib import Path

from io_formats.readers.core.context import NotSnapshots

_AS_PLANE = "export a plane as VTK or as a table"
_AS_CSV = "save the sheet as CSV"
_BY_START = {
    (b"II*\0", b"MM\0*", b"II+\0", b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): "an image",
    (b"MM\0+", b"PCO-", b"CI,\0", b"#Camera Information Header"): "a camera's file",
    (b"%PDF",): "a document",
    (b"\xd0\xcf\x11\xe0",): f"an Excel workbook or another Office document: {_AS_CSV}",
    (b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!"): "an archive: unpack it first",
    (b"#!TDV", b"#!SZPLT"): "binary Tecplot: write it from Tecplot as an ASCII data file",
    (b"TDSm",): "a LabVIEW TDMS file: export it as CSV",
    (b"PAR1",): "a Parquet file: save it as CSV",
    (b"C Binary",): f"an EnSight file: {_AS_PLANE}",
}
_BY_CONTENT = {
    b"FoamFile": "a file of an OpenFOAM case: sample a surface as raw or VTK, or use probes",
    b"ADF Database Version": f"a CGNS file: {_AS_PLANE}",
    b"urn:schemas-microsoft-com:office:spreadsheet": f"an Excel workbook: {_AS_CSV}",
}
_ZIP = b"PK\x03\x04"
_WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".ods")
_WORKBOOK_MEMBERS = (b"xl/workbook", b"xl/_rels", b"xl/worksheets", b"opendocument.spreadsheet")


def refuse_other_file(path: Path, head: bytes) -> None:
    """Raise `NotSnapshots` if a file with these first bytes is of a known kind that is not read."""
    if head.startswith(_ZIP) and (
        path.suffix.lower() in _WORKBOOK_ENDINGS or any(name in head for name in _WORKBOOK_MEMBERS)
    ):
        raise NotSnapshots(path, f"an Excel or other workbook: {_AS_CSV}")
    kinds = [kind for starts, kind in _BY_START.items() if head.startswith(starts)]
    kinds += [kind for mark, kind in _BY_CONTENT.items() if mark in head]
    if head.startswith((b"{", b"<", b"/*")):
        kinds.append("a document or a layout")
    kinds += ["a zip archive"] if head.startswith(_ZIP) else []
    if kinds:
        raise NotSnapshots(path, kinds[0])
