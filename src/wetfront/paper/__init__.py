"""The paper's tables, figures and verdicts, laid out from parquet. Nothing here solves."""
