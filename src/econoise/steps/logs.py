"""What failed jobs had to say."""

from pathlib import Path

_MOST_MESSAGES = 3


def messages(folder: Path, since: float) -> str:
    """The different texts in the logs that were written after the time `since`."""
    logs = sorted(log for log in folder.rglob("*.log") if log.stat().st_mtime >= since)
    texts = dict.fromkeys(filter(None, (log.read_text(errors="replace").strip() for log in logs)))
    return "\n".join(sorted(texts, key=lambda text: "Error" not in text)[:_MOST_MESSAGES])
