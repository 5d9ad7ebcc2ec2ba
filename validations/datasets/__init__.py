"""Every dataset, by name."""

from validations.datasets import common, cpm, drp, per, rmr, rmr_special
from validations.declare import Dataset

DATASETS: dict[str, Dataset] = {
    dataset.name: dataset for module in (common, cpm, rmr, rmr_special, drp, per) for dataset in module.DATASETS
}
