"""Connects an ERP that exports and imports CSV files to Trimline, by Kafka alone. See README.md."""

import argparse
import csv
import json
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

from kafka import KafkaConsumer, KafkaProducer

NUMBERS = ("count", "priority", "revision", "tolerance", "layout", "_mm", "_m", "_kg")
"""How the names of columns that hold numbers end. An id such as 0042 stays text."""


def rows_of(file: Path) -> Iterator[dict[str, Any]]:
    """The rows of a file that may be missing, without their empty cells."""
    if not file.exists():
        return
    with file.open(newline="", encoding="utf-8-sig") as lines:
        reader = csv.DictReader(lines)
        for row in reader:
            try:
                yield {name: value_of(name, cell) for name, cell in row.items() if cell}
            except (ValueError, AttributeError) as error:
                sys.exit(f"{file}, line {reader.line_num}: a bad number, or too many cells ({error})")


def value_of(name: str, cell: str) -> object:
    """A cell as the number or the text that its column holds."""
    if not name.endswith(NUMBERS):
        return cell
    return int(cell) if cell.isdecimal() else float(cell)


def messages_in(folder: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row of an export, with its topic. Sending an export twice, or late, does no harm."""
    for name in ("stock", "orders"):
        file = folder / f"{name}.csv"
        for row in rows_of(file):
            # With the time of the export, Trimline takes later cuts off it, and ignores it if it is outdated.
            as_of = datetime.fromtimestamp(file.stat().st_mtime, UTC).isoformat()
            yield f"trimline.{name}", {"as_of": as_of} | row
    for row in rows_of(folder / "cuts.csv"):
        if "layout" in row:
            row["layouts"] = [{"index": row.pop("layout"), "count": row.pop("count", 1)}]
        yield "trimline.confirmations", row


def send(folder: Path, brokers: list[str], prefix: str) -> None:
    """Sends nothing unless every row can be read, and returns once the broker has them all."""
    messages = list(messages_in(folder))
    if not messages:
        sys.exit(f"{folder} has no rows in orders.csv, stock.csv or cuts.csv")
    with closing(KafkaProducer(bootstrap_servers=brokers, acks="all")) as producer:
        receipts = [producer.send(prefix + topic, json.dumps(line).encode()) for topic, line in messages]
        for receipt in receipts:
            receipt.get()
    print(f"sent {len(messages)} messages")


def receive(folder: Path, brokers: list[str], prefix: str) -> None:
    """Keeps a file for each plan, as it last was, and prints the dead letters. It runs until Ctrl-C."""
    folder.mkdir(parents=True, exist_ok=True)
    consumer = KafkaConsumer(
        f"{prefix}trimline.plans",
        f"{prefix}trimline.dead-letters",
        bootstrap_servers=brokers,
        group_id=f"{prefix}erp-connector",
        auto_offset_reset="earliest",
        enable_auto_commit=False,
    )
    with closing(consumer):
        for record in consumer:
            message = json.loads(record.value)
            if record.topic.endswith("plans"):
                draft = folder / "plan.part"  # So that the ERP never reads half a file.
                draft.write_text(json.dumps(message, indent=1), encoding="utf-8")
                draft.replace(folder / f"{quote(message['id'], safe='')}.json")
                print(f"plan {message['id']} is {message['state']}", flush=True)
            else:
                print(f"refused on {message['topic']}: {message['cause']}", flush=True)
            consumer.commit()  # Only now: after a crash a message comes again, which is harmless.


def main() -> None:
    """Runs `send` or `receive`."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=("send", "receive"))
    parser.add_argument("folder", type=Path)
    parser.add_argument("--brokers", default="127.0.0.1:9092", metavar="HOST:PORT,...")
    parser.add_argument("--prefix", default="", help="Trimline's TRIMLINE_KAFKA_PREFIX")
    arguments = parser.parse_args()
    action = send if arguments.action == "send" else receive
    with suppress(KeyboardInterrupt):
        action(arguments.folder, arguments.brokers.split(","), arguments.prefix)


if __name__ == "__main__":
    main()
