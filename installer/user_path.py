"""`user_path.py add|remove FOLDER`. NSIS cannot do this: it would cut a long PATH short."""

import sys
import winreg


def main(action: str, folder: str) -> None:
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            path, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            path, kind = "", winreg.REG_EXPAND_SZ
        folders = path.split(";") if path else []
        folders = [each for each in folders if each.rstrip("\\").lower() != folder.lower()]
        if action == "add":
            folders.insert(0, folder)  # before any gnssd that pipx has installed
        winreg.SetValueEx(key, "Path", 0, kind, ";".join(folders))


if __name__ == "__main__":
    main(*sys.argv[1:])
