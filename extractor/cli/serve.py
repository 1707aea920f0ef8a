"""`serve`."""

import logging
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated, Any

import typer

from extractor.cli.analysis import open_analyzer
from extractor.cli.logs import logging_to_stderr
from extractor.cli.options import ConfigOption, LexiconOption, analyses_text
from extractor.cli.queries import BackgroundOption, with_backgrounds
from extractor.config import Settings
from extractor.errors import NewwordsError

if TYPE_CHECKING:
    from extractor.analysis import Analyzer
    from extractor.lexicon.storage.store import Store

_log = logging.getLogger(__name__)


@analyses_text
def serve(
    analysis: dict[str, Any],
    port: Annotated[
        int | None, typer.Option(metavar="P", help="8400 by default; 0 takes any free port.")
    ] = None,
    host: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="127.0.0.1 by default. Any but a loopback address needs NEWWORDS_WEB_TOKEN.",
        ),
    ] = None,
    background: BackgroundOption = None,
    lexicon: LexiconOption = None,
    config: ConfigOption = None,
) -> None:
    """Serve the dashboard, its JSON API, an Atom feed, a dictionary for IK, and metrics."""
    if not all(map(find_spec, ("fastapi", "jinja2", "uvicorn"))):
        raise NewwordsError(
            "the dashboard needs the extra `web`: in the project's folder, pip install '.[web]'"
        )
    from extractor.lexicon.storage.connection import connect
    from extractor.lexicon.storage.store import Store
    from extractor.pipeline.settings import WorkerSettings
    from extractor.web.app import create_app
    from extractor.web.server import listen, serve_until_stopped, url_of
    from extractor.web.services import Services
    from extractor.web.settings import Secrets, WebSettings

    settings, secrets = with_backgrounds(config, background), Secrets.from_environment()
    with (
        listen(settings.section("web", WebSettings, host=host, port=port), secrets) as listener,
        connect(lexicon, settings=settings) as connection,
        logging_to_stderr(settings.section("worker", WorkerSettings).log_format, service=False),
    ):
        store = Store(connection, settings)
        app = create_app(Services(store, secrets, lambda: _analyzer(store, settings, analysis)))
        _log.info("serving %s at %s", connection.name, url_of(listener))
        serve_until_stopped(app, listener)


def _analyzer(store: "Store", settings: Settings, flags: dict[str, Any]) -> "Analyzer":
    from extractor.pipeline.loading import model_for_queries

    model = model_for_queries(store, settings, flags.get("model"))
    return open_analyzer(settings, **flags | {"model": model})
