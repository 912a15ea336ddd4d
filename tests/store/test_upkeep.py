"""Migrations, backups, moves and the audit trail."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import PureWindowsPath

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from service.errors import Unavailable
from service.lab.opening import open_lab
from service.settings import Settings
from service.store import schema
from service.store.database import sqlite_uri
from service.store.tables import metadata
from tests.calling import Api
from tests.simulated import pyrometer


def test_the_tables_are_what_the_migrations_make(lab):
    with lab.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        scripts = ScriptDirectory.from_config(schema.alembic_config(connection))
    assert tuple(each.revision for each in scripts.walk_revisions())[::-1] == schema.REVISIONS


def test_a_database_from_a_newer_version_is_refused_untouched(tmp_path):
    file = tmp_path / "newer.db"
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript(
            "CREATE TABLE alembic_version (version_num); INSERT INTO alembic_version VALUES ('9999')"
        )
    before = file.read_bytes()
    with pytest.raises(Unavailable, match="format 9999"), open_lab(Settings(database_url=f"sqlite:///{file}")):
        pass
    assert file.read_bytes() == before


def test_a_replica_stops_writing_once_another_has_upgraded(api, lab):
    with lab.database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    assert api.post("/v1/instruments", {"serial": "1"}, 503)["code"] == "database_version"
    api.get("/ready", 503)


def test_a_backup_while_serving_restores_whole(server, calchain, open_client, tmp_path, monkeypatch):
    api, file = Api(server.http), tmp_path / "backup.db"
    _, client = api.chain()
    certificate = api.issue(client)
    with ThreadPoolExecutor(2) as pool:
        writes = [pool.submit(api.calibrate, pyrometer()) for _ in range(40)]
        assert calchain("backup", file).status == 0
    assert all(write.result() for write in writes)
    assert "never overwrites" in calchain("backup", file).err
    assert "already holds" in calchain("restore", file).err

    url = f"sqlite:///{tmp_path / 'restored.db'}"
    monkeypatch.setenv("CALCHAIN_DATABASE_URL", url)
    assert "no database" in calchain("audit", "verify").err
    assert calchain("restore", file).status == calchain("audit", "verify").status == 0
    restored = Api(open_client(Settings(database_url=url)))
    assert restored.file(certificate, "pdf") == api.file(certificate, "pdf")
    assert restored.evaluate(client) == api.evaluate(client)
    assert restored.issue(client)["number"] == "C-000002"


@pytest.mark.parametrize("name", ["My%20Documents", "what?", "#1 Kalibrierräume"])
def test_a_backup_goes_into_any_folder(api, calchain, tmp_path, monkeypatch, name):
    api.instrument()
    (folder := tmp_path / "backups" / name).mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    assert calchain("backup", folder / name).status == 0
    monkeypatch.setenv("CALCHAIN_DATABASE_URL", f"sqlite:///{tmp_path / 'restored.db'}")
    assert calchain("restore", folder / name).out.startswith("Restored 1 ")
    assert list(folder.parent.rglob("*")) == [folder, folder / name]


def test_sqlite_is_given_its_options_by_name(tmp_path, monkeypatch):
    """Python 3.15 takes nothing but the file by position."""
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda file, **options: connect(file, **options))
    with open_lab(Settings(database_url=f"sqlite:///{tmp_path / 'new.db'}")) as lab, lab.read() as connection:
        assert connection.exec_driver_sql("PRAGMA busy_timeout").scalar() == 60_000


def test_windows_paths_are_written_as_sqlite_reads_them():
    assert sqlite_uri(PureWindowsPath(r"C:\My data\a.db")) == "file:///C:/My%20data/a.db?mode=rw"
    assert sqlite_uri(PureWindowsPath(r"\\server\share\a.db")) == "file:////server/share/a.db?mode=rw"


def test_a_laboratory_moves_from_sqlite_into_postgresql(postgresql_url, calchain, open_client, tmp_path, monkeypatch):
    url = f"sqlite:///{tmp_path / 'small.db'}"
    monkeypatch.setenv("CALCHAIN_DATABASE_URL", url)
    small = Api(open_client(Settings(database_url=url)))
    demo = small.post("/v1/demo")
    assert calchain("copy", postgresql_url).status == 0
    large = Api(open_client(Settings(database_url=postgresql_url)))
    for path in ("/v1/audit", "/v1/certificates", f"/v1/instruments/{demo['instrument_id']}/drift"):
        assert large.get(path) == small.get(path)
    assert large.post("/v1/demo") != demo


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        ("UPDATE instruments SET owner = 'Rival'", "has been altered"),
        ("UPDATE documents SET state = replace(state, '1357', '1358') || ' '", "has been altered"),
        ("UPDATE audit SET actor = 'someone else' WHERE sequence = 2", "the entry has been altered"),
        ("DELETE FROM withdrawals", "has been removed"),
        ("DELETE FROM lineage", "has been altered"),
        ("DELETE FROM audit WHERE sequence = 2", "the entry before it is missing"),
        ("DELETE FROM audit WHERE action = 'record.withdrawn'", "cut off or rewritten"),
    ],
)
def test_the_audit_finds_a_change_made_behind_the_service(api, lab, calchain, statement, finding):
    api.withdraw(api.chain()[0])
    sound = calchain("audit", "verify")
    assert (sound.status, sound.out.split()[0]) == (0, "5")
    with lab.database.write() as connection:
        connection.exec_driver_sql(statement)
    verdict = calchain("audit", "verify", "--head", sound.out.split()[-1])
    assert (verdict.status, finding in verdict.out) == (1, True)
