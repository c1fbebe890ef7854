"""A service's settings, read from `TRIMLINE_*` environment variables."""

import ipaddress
import re
from datetime import time
from pathlib import Path
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, FilePath, SecretStr, ValidationError, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from trimline import InputError
from trimline_services.runtime.limits import MAX_HORIZON_DAYS, MAX_TIME_LIMIT_S

PREFIX = "TRIMLINE_"
MIN_TOKEN_LENGTH = 16
_ADDRESS = re.compile(r"([\w.-]+|\[[\w:.%]+\])(:(?P<port>[0-9]{1,5}))?")

Port = Annotated[int, Field(ge=0, le=65535)]
CommaSeparated = Annotated[tuple[str, ...], NoDecode]


class Settings(BaseSettings):
    """The field `kafka_brokers` is the variable `TRIMLINE_KAFKA_BROKERS`, and so on. Empty means unset."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    database_url: SecretStr = SecretStr("sqlite:///trimline.db")
    """`sqlite:///FILE` or `postgresql://USER:PASSWORD@HOST/NAME`. The three solving services need none."""

    kafka_brokers: CommaSeparated = ("127.0.0.1:9092",)
    kafka_security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = "PLAINTEXT"
    kafka_sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "PLAIN"
    kafka_username: str | None = None
    kafka_password: SecretStr | None = None
    kafka_ca_file: FilePath | None = None
    kafka_certificate_file: FilePath | None = None
    kafka_key_file: FilePath | None = None
    kafka_partitions: int = Field(12, ge=1, le=1024)
    """Of each solving topic, when it is created: the most replicas that a solving service can use."""
    kafka_replicas: int | None = Field(None, ge=1, le=9)
    """A topic's replication factor, when it is created. None takes the cluster's default."""
    kafka_prefix: str = ""
    """Put before the name of every topic and consumer group, so that systems can share a cluster."""
    kafka_replica_name: str | None = Field(None, pattern=r"^[A-Za-z0-9._-]{1,200}$")
    """Unique among a service's replicas. Started again under it, one need not wait for its old session."""

    host: str = "127.0.0.1"
    port: Port = 8000
    planner_token: SecretStr | None = None
    reader_token: SecretStr | None = None
    allowed_hosts: CommaSeparated = ()

    monitor_host: str = "127.0.0.1"
    monitor_port: Port = 0
    """Where a service, the gateway too, serves /healthz and /metrics with no token. 0 takes any free port."""
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"

    workers: int = Field(1, ge=1, le=64)
    """How many instances a solving service works on at once, each in a child process."""
    preload: bool = True
    """Whether solver children load every kind as they start, rather than each on its first use."""
    stall_s: float = Field(30, ge=1, le=86_400)
    """How long work may stand still, beyond its time limit, before it is sent again."""

    daily_at: time | None = None
    daily_time_limit_s: float = Field(10, gt=0, le=MAX_TIME_LIMIT_S)
    daily_horizon_days: int | None = Field(None, ge=0, le=MAX_HORIZON_DAYS)
    time_zone: ZoneInfo = ZoneInfo("UTC")

    up_folder: Path | None = None
    """Set by `trimline up` alone: where its services find each other and share the cores."""

    @field_validator("kafka_brokers", "allowed_hosts", mode="before")
    @classmethod
    def _split(cls, names: object) -> object:
        if isinstance(names, str):
            return tuple(name.strip() for name in names.split(",") if name.strip())
        return names

    @field_validator("kafka_brokers")
    @classmethod
    def _are_addresses(cls, addresses: tuple[str, ...]) -> tuple[str, ...]:
        """Like the Java client, it takes no notice of a listener's name, as in SASL_SSL://broker:9093."""
        bare = tuple(re.sub(r"^[\w.-]+://", "", address) for address in addresses)
        matches = [_ADDRESS.fullmatch(address) for address in bare]
        if not matches or not all(match and 0 < int(match["port"] or 1) < 2**16 for match in matches):
            raise ValueError("must be addresses such as broker:9092, with commas between")
        return bare

    @field_validator("kafka_prefix")
    @classmethod
    def _fits_a_topic_name(cls, prefix: str) -> str:
        if not re.fullmatch(r"[A-Za-z0-9._-]{0,200}", prefix):
            raise ValueError("must be at most 200 letters, digits, dots, hyphens and underscores")
        return prefix

    @field_validator("planner_token", "reader_token")
    @classmethod
    def _token_is_usable(cls, token: SecretStr | None) -> SecretStr | None:
        text = token.get_secret_value() if token else None
        if text and not (len(text) >= MIN_TOKEN_LENGTH and all("!" <= letter <= "~" for letter in text)):
            raise ValueError(f"must be at least {MIN_TOKEN_LENGTH} ASCII characters, with no spaces")
        return token

    @field_validator("daily_at")
    @classmethod
    def _has_no_offset(cls, moment: time | None) -> time | None:
        if moment and moment.tzinfo:
            raise ValueError(f"must be a plain time such as 06:00; the zone is {PREFIX}TIME_ZONE")
        return moment

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if "SASL" in self.kafka_security_protocol and not (self.kafka_username and self.kafka_password):
            raise ValueError(f"SASL needs {PREFIX}KAFKA_USERNAME and {PREFIX}KAFKA_PASSWORD")
        if self.planner_token and self.planner_token == self.reader_token:
            raise ValueError(f"{PREFIX}READER_TOKEN must differ from {PREFIX}PLANNER_TOKEN")
        return self

    @property
    def token_required(self) -> bool:
        """Whether the gateway asks for a token."""
        return bool(self.planner_token or self.reader_token)

    def require_guarded_gateway(self) -> None:
        """Raises `InputError` if the gateway would be open to a network."""
        if not is_loopback(self.host) and not self.token_required:
            raise InputError(f"{PREFIX}PLANNER_TOKEN: is required to listen on {self.host}, off loopback")


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach `host`."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def load_settings() -> Settings:
    """The settings in the environment. A fault names its variable, never a value that may be secret."""
    try:
        return Settings()
    except ValidationError as error:
        faults = []
        for detail in error.errors():
            place = f"{PREFIX}{str(detail['loc'][0]).upper()}: " if detail["loc"] else ""
            faults.append(place + detail["msg"].removeprefix("Value error, ").replace("Input should", "must"))
        raise InputError(*faults) from None
