from pathlib import Path

import pandas as pd


def depth(alpha, front, save_to):
    t = float(Path("time.txt").read_text())
    (save_to / "note.txt").write_text(f"alpha = {alpha}\n")
    return {"depth": front * t ** (alpha / 2)}


def deepest(file):
    return {"depth": pd.read_parquet(file)["depth"].max()}
