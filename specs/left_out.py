"""The words for what was never judged. They stand beside every verdict, so they need no database."""

from huegate.core.messages import Message, counted


def left_out_text(skipped_rows: int, rejected_files: int = 0) -> list[Message]:
    phrases = []
    if skipped_rows:
        phrases.append(counted("lot.rows_skipped", "{count} row skipped", "{count:,} rows skipped", skipped_rows))
    if rejected_files:
        phrases.append(
            counted("lot.files_rejected", "{count} file rejected", "{count:,} files rejected", rejected_files)
        )
    return phrases
