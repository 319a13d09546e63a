"""The words for what was never judged. They stand beside every verdict, so they need no database."""


def left_out_text(skipped_rows: int, rejected_files: int = 0) -> list[str]:
    counts = ((skipped_rows, "row", "skipped"), (rejected_files, "file", "rejected"))
    return [f"{count:,} {thing}{'s' * (count > 1)} {fate}" for count, thing, fate in counts if count]
