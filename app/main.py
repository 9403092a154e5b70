"""The ASGI application, set up from the environment: `uvicorn app.main:app`."""

import gc

from app.api.application import create_app
from app.errors import Refusal
from app.settings import SettingsError, load_settings

try:
    app = create_app(load_settings())
except (SettingsError, Refusal) as error:
    raise SystemExit(f"Jiwa cannot start.\n{error}") from None

gc.freeze()  # what has been imported lives for ever, and going through it would stall a request now and then
