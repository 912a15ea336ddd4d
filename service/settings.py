"""The CALCHAIN_* environment variables. docs/operations.md describes them for users."""

from pathlib import Path
from typing import Literal

from pydantic import HttpUrl, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from service.errors import InvalidInput

PREFIX = "CALCHAIN_"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    database_url: str = "sqlite:///calchain.db"
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"

    signing_key_file: Path | None = None
    signing_key_password: SecretStr | None = None
    signing_certificate_file: Path | None = None
    signature_form: Literal["xades", "xmldsig"] = "xades"
    time_stamp_url: HttpUrl | None = None
    trust_anchors_path: Path | None = None
    time_stamp_anchors_path: Path | None = None
    revocation_lists_path: Path | None = None

    fonts_path: Path | None = None


def read_settings() -> Settings:
    """Read the environment, naming any variable at fault."""
    try:
        return Settings()
    except ValidationError as error:
        faults = (f"{PREFIX}{str(fault['loc'][0]).upper()}: {fault['msg']}" for fault in error.errors())
        raise InvalidInput("; ".join(faults), code="invalid_setting") from None
