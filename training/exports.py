"""Reads the folders that `folsom images --export` writes."""

import csv
import json
from pathlib import Path

import numpy as np
import torch

IMAGENET_MEAN = torch.tensor([0.485, 0.456, 0.406]).view(3, 1, 1)
IMAGENET_DEVIATION = torch.tensor([0.229, 0.224, 0.225]).view(3, 1, 1)


class Exports:
    """The images and labels of one or more folders, as one table. The images stay on disk."""

    def __init__(self, folders: list[Path]) -> None:
        descriptions = [json.loads((folder / "export.json").read_text()) for folder in folders]
        if any(description["version"] != 1 for description in descriptions):
            raise ValueError("an export is of another version than 1")
        self.arrays = [np.load(folder / "images.npy", mmap_mode="r") for folder in folders]
        if len({(array.shape[1:], own["label"]) for array, own in zip(self.arrays, descriptions, strict=True)}) > 1:
            raise ValueError("the exports differ in size, sun mask or label")
        self.side, _, self.channels = self.arrays[0].shape[1:]
        self.label: str = descriptions[0]["label"]
        self.simulated = all(description["simulated"] for description in descriptions)
        self.places = [(at, row) for at, array in enumerate(self.arrays) for row in range(len(array))]
        self.rows: list[dict[str, str]] = []
        for folder in folders:
            with open(folder / "labels.csv", newline="", encoding="utf-8") as file:
                self.rows += csv.DictReader(file)
        if len(self.rows) != len(self.places):
            raise ValueError(f"there are {len(self.places)} images and {len(self.rows)} rows of labels")
        self.days = np.array([row["day"] for row in self.rows])

    def column(self, name: str) -> np.ndarray:
        if name not in self.rows[0]:
            raise ValueError(f"labels.csv has no column {name}. Forecasts are raw, or an index of Ineichen's clear sky")
        return np.array([float(row[name]) for row in self.rows], dtype=np.float32)

    def by_horizon(self, horizons: list[int], now: str, later: str) -> torch.Tensor:
        """A column for each horizon: `now` for 0, and `later` with its minutes for the others."""
        names = [f"{later}_{minutes}min" if minutes else now for minutes in horizons]
        return torch.from_numpy(np.stack([self.column(name) for name in names], axis=1))

    def images(self, rows: torch.Tensor, imagenet: bool) -> torch.Tensor:
        """A batch from 0 to 1, channels first; with `imagenet`, its colours are standardised too."""
        places = (self.places[row] for row in rows.tolist())
        batch = torch.from_numpy(np.stack([self.arrays[at][row] for at, row in places])).permute(0, 3, 1, 2) / 255
        if imagenet:
            batch[:, :3] = (batch[:, :3] - IMAGENET_MEAN) / IMAGENET_DEVIATION
        return batch

    def folds(self, count: int) -> np.ndarray:
        """Each image's fold. Days are dealt back and forth in the order of their mean label."""
        days, day_of = np.unique(self.days, return_inverse=True)
        if len(days) < count:
            raise ValueError(f"{count} folds need {count} days, and there are {len(days)}")
        means = np.bincount(day_of, self.column("label")) / np.bincount(day_of)
        turn, place = np.divmod(means.argsort(kind="stable").argsort(), count)
        return np.where(turn % 2 == 0, place, count - 1 - place)[day_of]
