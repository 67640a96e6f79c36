"""A backfill of every built-in monitor into an empty Postgres, beside the last release's."""

from benchmarks.report import Row
from benchmarks.speed.setting import Setting


def measure(setting: Setting) -> list[Row]:
    (_, ours), (_, theirs) = setting.backfills
    return [
        Row(
            work=f"Four monitors on {len(setting.files)} vintages, into an empty Postgres",
            ours=f"{ours.seconds:.0f} s, {ours.megabytes:.0f} MB",
            beside=f"the last release's three, {theirs.seconds:.0f} s, {theirs.megabytes:.0f} MB",
            result=f"{ours.seconds / theirs.seconds:.2f} times as long",
            target="no longer",
            met=ours.seconds <= theirs.seconds,
        )
    ]
