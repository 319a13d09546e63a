import asyncio
import gc
import hashlib
import os
import shutil
import uuid
from contextlib import ExitStack, closing, contextmanager
from functools import cache

import pytest
from click.testing import CliRunner
from hypothesis import settings
from jinja2 import FileSystemBytecodeCache
from sqlalchemy import create_engine, event
from werkzeug.routing import Rule

from huegate.cli.main import huegate as command
from huegate.specs.storage.database import Database
from huegate.specs.storage.engine import make_engine, parse_url
from huegate.specs.storage.location import data_folder, sqlite_url
from support import missing

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the slow tests, and those that need a browser")


def pytest_collection_modifyitems(config, items):
    """Leave the slow tests out, unless all tests are asked for, or some are chosen by path, name or mark."""
    are_chosen = (
        config.args_source is not config.ArgsSource.TESTPATHS or config.option.keyword or config.option.markexpr
    )
    if config.option.all or are_chosen:
        return
    for item in items:
        if "browser" in item.fixturenames or item.get_closest_marker("slow"):
            item.add_marker(pytest.mark.skip(reason="slow: ./run test --all runs it"))


def pytest_collection_finish():
    """Keep the garbage collector from going through the modules and the tests again and again."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)


@pytest.fixture(autouse=True, scope="session")
def slow_work_is_done_once(tmp_path_factory):
    """Hashing the tests' one password, and compiling the templates and routes, would take a third of their time."""
    compile_builder = Rule._compile_builder

    def builder_on_first_use(rule, append_unknown=True):
        builder = cache(lambda: compile_builder(rule, append_unknown))
        return lambda *arguments, **values: builder()(*arguments, **values)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Rule, "_compile_builder", builder_on_first_use)
        patch.setattr("werkzeug.security.gen_salt", lambda length: "s" * length)
        patch.setattr(hashlib, "scrypt", cache(hashlib.scrypt))
        compiled = FileSystemBytecodeCache(str(tmp_path_factory.mktemp("templates")))
        patch.setattr("flask.Flask.jinja_options", {"bytecode_cache": compiled})
        yield


@pytest.fixture(autouse=True, scope="session")
def sql_is_compiled_once():
    """SQLAlchemy keeps a compiled statement for one engine and its dialect, and each test has an engine of its own."""
    dialects, statements = {}, {}

    def sharing_engine(url):
        engine = make_engine(url)
        if engine.name in dialects:
            engine.dialect = dialects[engine.name]
        else:  # A dialect learns about its server from the first connection.
            event.listen(engine, "connect", lambda *_: dialects.setdefault(engine.name, engine.dialect))
        engine.update_execution_options(compiled_cache=statements)
        return engine

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("huegate.specs.storage.database.make_engine", sharing_engine)
        yield


@pytest.fixture(autouse=True)
def no_loop_of_an_earlier_story(request):
    """Playwright keeps an event loop running in this thread until the last test. No other loop could then run here."""
    running = asyncio._get_running_loop()
    if running is None or "browser" in request.fixturenames:
        yield
        return
    asyncio._set_running_loop(None)
    yield
    asyncio._set_running_loop(running)


@pytest.fixture(autouse=True)
def own_lab(tmp_path, monkeypatch):
    """No test may reach the lab of whoever runs it."""
    for name in [name for name in os.environ if name.startswith("HUEGATE_") and "TEST" not in name]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HUEGATE_DATA_DIR", str(tmp_path / "data"))


@contextmanager
def postgres_database(template="template1"):
    if not (server := os.environ.get("HUEGATE_TEST_POSTGRES")):
        missing("A PostgreSQL server, named in HUEGATE_TEST_POSTGRES,")
    name, engine = (f"huegate_test_{uuid.uuid4().hex}", create_engine(parse_url(server), isolation_level="AUTOCOMMIT"))
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name} TEMPLATE {template}")
        yield engine.url.set(database=name).render_as_string(hide_password=False)
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    engine.dispose()


@pytest.fixture
def postgres_url():
    with postgres_database() as url:
        yield url


@pytest.fixture(scope="session")
def new_sqlite(tmp_path_factory):
    """A new lab to copy, since the migrations take longer than most tests."""
    folder = tmp_path_factory.mktemp("new")
    Database(sqlite_url(folder / "lab.db"), folder).close()
    return folder / "lab.db"


@pytest.fixture(scope="session")
def new_postgres(tmp_path_factory):
    with postgres_database() as url:
        Database(url, tmp_path_factory.mktemp("new")).close()
        yield parse_url(url).database


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    """The address of a database on each engine. It is empty, unless the test uses `db`."""
    ready = "db" in request.fixturenames
    if request.param == "sqlite":
        if ready:
            shutil.copy(request.getfixturevalue("new_sqlite"), tmp_path / "lab.db")
        yield sqlite_url(tmp_path / "lab.db")
    else:
        with postgres_database(request.getfixturevalue("new_postgres") if ready else "template1") as url:
            yield url


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def new_url(request, tmp_path_factory):
    """Give a function that returns the address of an empty database, which lasts as long as the module's tests."""
    with ExitStack() as stack:
        if request.param == "sqlite":
            yield lambda: sqlite_url(tmp_path_factory.mktemp("shared") / "lab.db")
        else:
            yield lambda: stack.enter_context(postgres_database())


@pytest.fixture
def db(url):
    with closing(Database(url)) as database:
        yield database


@pytest.fixture
def lab(new_sqlite):
    """The default SQLite database, which the command opens too."""
    data_folder().mkdir(0o700, exist_ok=True)
    if not (file := data_folder() / "huegate.db").exists():
        shutil.copy(new_sqlite, file)
    with closing(Database()) as database:
        yield database


@pytest.fixture
def huegate():
    """Run the command. An exception is a traceback for a user, so it fails the test."""

    def run(*arguments, status=0, input=None):
        done = CliRunner().invoke(
            command, [str(argument) for argument in arguments], input=input, catch_exceptions=False
        )
        assert done.exit_code == status, done.output
        return done

    return run


@pytest.fixture
def write(tmp_path):
    def to_file(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return to_file
