"""Editing a project, from the command line: what is redone, and what a mistake looks like."""

from tests.cli.test_projects import shell


def times(folder):
    return {path: path.stat().st_mtime_ns for suffix in ("png", "parquet") for path in folder.rglob(f"*.{suffix}")}


def test_an_edit_redoes_only_what_it_affects(tmp_path):
    home, command = tmp_path / "my $paper", "econoise reproduce --project 'my $paper' --config preset=smoke"
    shell(f"econoise new 'my $paper'; {command}", tmp_path)

    def redone_after(file, old, new):
        before = times(home)
        (home / file).write_text((home / file).read_text().replace(old, new))
        shell(command, tmp_path)
        return {path.name for path, time in times(home).items() if time != before.get(path)}

    assert redone_after("code/figures.py", '"animals"', '"birds"') == {"fig01.png"}
    assert redone_after("models/arrivals.yaml", "800", "900") >= {"counts.parquet", "fig02.png", "claims.parquet"}

    claims = home / "code" / "claims.py"
    claims.write_text(claims.read_text().replace("late = time", "late = tim"))
    said = shell(command, tmp_path, status=1)
    assert "code/claims.py: line 13: NameError" in said
    assert "Traceback" not in said
