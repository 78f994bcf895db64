"""The former path of `runcut.results.writing`."""

from runcut.results.writing import results_folder, write_results

__all__ = ["results_folder", "write_results"]
