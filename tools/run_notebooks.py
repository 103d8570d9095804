"""Run `nbdev-test` with this script's arguments, and with the cells whose data are here."""

import os
import subprocess
import sys
from pathlib import Path

# The flag of some cells: the variable that points at their data, and the file in it if that is a folder.
DATA = {"pdo": ("FDES_DATA", "ersst.v5.pdo.dat"), "gnss": ("FDES_GNSS", "")}


def main() -> None:
    command, flags = [str(Path(sys.executable).with_name("nbdev-test")), *sys.argv[1:]], []
    for flag, (variable, name) in DATA.items():
        if (place := os.environ.get(variable)) and Path(place, name).is_file():
            os.environ[variable] = str(Path(place).resolve())  # each notebook runs in its own folder
            flags.append(flag)
            continue
        reason = (
            f"the cells marked {flag} need the file {Path('$' + variable, name)}; tests download nothing."
        )
        if os.environ.get("FDES_NO_SKIPS"):
            sys.exit(f"FDES_NO_SKIPS is set, but {reason}")
        print(f"SKIPPED: {reason} Their saved outputs are kept.", flush=True)
    sys.exit(subprocess.run([*command, "--flags", " ".join(flags)]).returncode)


if __name__ == "__main__":
    main()
