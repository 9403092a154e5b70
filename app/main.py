"""The ASGI application, set up from the environment: `uvicorn app.main:app`."""

from app.api.application import create_app
from app.errors import Refusal
from app.jobs.workers.memory import collect_less
from app.settings import SettingsError, load_settings

try:
    app = create_app(load_settings())
except (SettingsError, Refusal) as error:
    raise SystemExit(f"Jiwa cannot start.\n{error}") from None

collect_less()
