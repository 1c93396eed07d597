"""What `verify` finds below a folder, apart from hidden files and copies of a study's inputs."""

from pathlib import Path

from pipeline.storage.layout import CHECKPOINT, MANIFEST, PROVENANCE, SERIES


def _json_files(folder: Path) -> list[Path]:
    return [
        path
        for path in sorted(folder.rglob("*.[jJ][sS][oO][nN]"))
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
        and not any(
            up.name == PROVENANCE and (up.parent / MANIFEST).exists() for up in path.parents
        )
        and not path.is_dir()
    ]


def certificate_files(folder: Path) -> list[Path]:
    return [
        path
        for path in _json_files(folder)
        if path.name not in (MANIFEST, CHECKPOINT)
        and not (path.name == SERIES and (path.parent / MANIFEST).exists())
    ]


def result_folders(folder: Path) -> list[Path]:
    return [path.parent for path in _json_files(folder) if path.name == MANIFEST]
