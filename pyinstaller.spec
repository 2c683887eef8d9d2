"""One folder with two programs: `fewpoint` for a console, and `fewpoint-window` without one.

Build it with `python -m scripts.package`. Qt stays as separate libraries, which users may replace.
"""

import shutil
import sys
from pathlib import Path

ROOT = Path(SPECPATH)
sys.path.insert(0, str(ROOT))

from resources.about import NAME, PURPOSE, VERSION
from scripts import bundle, notices

analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    datas=bundle.data_files(ROOT),
    # pyqtgraph imports these by name, though nothing here draws with them.
    hiddenimports=["PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets"],
    optimize=2,
    excludes=bundle.UNUSED_MODULES,
    hooksconfig={"matplotlib": {"backends": ["Agg", "PDF", "SVG"]}},
)
binaries, datas = bundle.trimmed(analysis.binaries, analysis.datas)
if sys.platform == "linux":
    binaries, datas = bundle.without_needless_libraries(binaries, datas)
licences = notices.collect([source for _, source, _ in (*analysis.pure, *binaries) if source])
archive = PYZ(analysis.pure)

icons, details = ROOT / "resources" / "icons", {}
# The names differ by more than case, as Windows and macOS need.
has_console = {"fewpoint": True, "fewpoint-window": False}
if sys.platform == "win32":
    details["icon"] = str(icons / "fewpoint.ico")
    details["version"] = bundle.windows_version(NAME, VERSION, PURPOSE)
elif sys.platform == "darwin":
    details["icon"] = str(icons / "fewpoint.png")
else:
    binaries = bundle.stripped(binaries, Path(workpath) / "stripped")
    # Linux has no separate kind of windowed program, so a link serves and saves a copy.
    del has_console["fewpoint-window"]

programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, **details)
    for name, console in has_console.items()
]
# For the shipping tests, and never packed: the same modules with a tour of the window as the entry.
# The tour is not analysed, so it cannot bring in a module that the program lacks.
tour = (bundle.TOUR, str(ROOT / "tests" / "shipping" / "tour.py"), "PYSOURCE")
hooks = [script for script in analysis.scripts if script[0] != "main"]
EXE(archive, [*hooks, tour], exclude_binaries=True, name=bundle.TOUR)
folder = COLLECT(*programs, binaries, datas, name=NAME)
built = Path(DISTPATH) / NAME
(built / notices.FILE_NAME).write_text(licences, encoding="utf-8")
shutil.copy(ROOT / "CHANGELOG.md", built)
if sys.platform == "linux":
    (built / "fewpoint-window").symlink_to("fewpoint")

if sys.platform == "darwin":
    BUNDLE(
        folder,
        [(notices.FILE_NAME, str(built / notices.FILE_NAME), "DATA")],
        name=f"{NAME}.app",
        version=VERSION,
        bundle_identifier="org.fewpoint.Fewpoint",
        info_plist={"CFBundleExecutable": "fewpoint-window", "LSBackgroundOnly": False},
        **details,
    )
