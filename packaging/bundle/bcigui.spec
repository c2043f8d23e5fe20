# PyInstaller's recipe. make.py runs it, and names the folder of the icons.
import runpy
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

here, icons = Path(SPECPATH), Path(sys.argv[1])
root = here.parents[1]
sys.path.insert(0, str(here))
import contents

analysis = Analysis(
    [str(here / "launch.py")],
    pathex=[str(root)],
    # MNE imports by name what its .pyi stubs list, and so do the array libraries' wrappers.
    hiddenimports=[
        *contents.own_modules(root),
        *collect_submodules("mne", lambda name: ".tests" not in name and ".commands" not in name),
        *collect_submodules("array_api_compat.numpy"),
    ],
    datas=[
        (str(root / "resources"), "bcigui/_resources"),
        (str(here / "bcigui.desktop"), "."),
        *collect_data_files("mne"),
        *collect_data_files("mne_bids"),
    ],
    excludes=list(contents.LEFT_OUT),
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG"]}},
    # A study's cache is keyed by the source, and the log's tracebacks quote it.
    module_collection_mode={"bcigui": "pyz+py"},
)
analysis.datas += contents.notices(name for name, *_ in analysis.pure)
files = contents.without_unused_qt([*analysis.binaries, *analysis.datas])

modules = PYZ(analysis.pure)
icon = {"win32": icons / "bcigui.ico", "darwin": icons / "bcigui.icns"}.get(sys.platform)


def program(name, console):
    return EXE(
        modules,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=icon and str(icon),
        upx=False,
    )


# On Windows and macOS a program is made either for the terminal or for the desktop.
programs = [program("bcigui", console=True)]
if icon:
    programs.append(program("bcigui-window", console=False))
# A folder, not one file: it starts without unpacking, and Qt can be replaced, as the LGPL asks.
folder = COLLECT(*programs, files, name="bcigui", upx=False)
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="bcigui.app",
        icon=str(icon),
        version=runpy.run_path(str(root / "bcigui/__init__.py"))["__version__"],
        info_plist={
            "CFBundleExecutable": "bcigui-window",
            "LSBackgroundOnly": False,
            "NSLocalNetworkUsageDescription": "bcigui finds EEG amplifiers through LSL.",
        },
    )
