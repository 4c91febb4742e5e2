"""Times one workload in its Python peer.

Arguments: the workload, the package, and the folder that holds input.csv and gets peer.json.
"""

import json
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
# Numbers that are slow to read out are read after the timing.
Answer = Numbers | Callable[[], Numbers]


def global_kriging(data: Numbers) -> Callable[[], Numbers]:
    from pykrige.ok import OrdinaryKriging

    centres = (np.arange(100) + 0.5) / 100
    # PyKrige's exponential range is three times the scale.
    model = {"psill": 1.0, "range": 0.6, "nugget": 0.1}

    def compute() -> Numbers:
        kriging = OrdinaryKriging(*data.T, "exponential", model)
        mean, variance = kriging.execute("grid", centres, centres)
        return np.concatenate([np.ravel(mean), np.ravel(variance)])

    return compute


def likelihood(data: Numbers) -> Callable[[], Numbers]:
    from gpboost import GPModel

    # GPBoost misreads a column that is not contiguous.
    sites, values = data[:, :2].copy(), data[:, 2].copy()

    def compute() -> Numbers:
        model = GPModel(gp_coords=sites, cov_function="exponential")
        model.fit(y=values, X=np.ones((len(data), 1)))
        return np.array([-model.get_current_neg_log_likelihood()])

    return compute


def vecchia(data: Numbers) -> Callable[[], Numbers]:
    from gpboost import GPModel

    is_target = np.isnan(data[:, 2])
    known, wanted = data[~is_target], data[is_target]

    def terms(rows: Numbers) -> Numbers:
        return np.column_stack([np.ones(len(rows)), rows[:, :2]])

    def compute() -> Numbers:
        model = GPModel(
            gp_coords=known[:, :2].copy(),
            cov_function="exponential",
            gp_approx="vecchia",
            num_neighbors=30,
        )
        model.fit(y=known[:, 2].copy(), X=terms(known))
        predicted = model.predict(
            gp_coords_pred=wanted[:, :2].copy(), X_pred=terms(wanted), predict_var=True
        )
        return np.array(predicted["mu"][:: len(wanted) // 1000])

    return compute


def moran(data: Numbers) -> Callable[[], Numbers]:
    from esda import Moran
    from libpysal.weights import lat2W

    weights = lat2W(300, 300, rook=False)

    def compute() -> Numbers:
        test = Moran(data, weights, permutations=999)
        return np.array([test.I, test.z_rand])

    return compute


def layer(shapes: NDArray[np.object_]) -> object:
    import pygeoda
    from geopandas import GeoDataFrame

    return pygeoda.open(GeoDataFrame({"x": np.arange(len(shapes))}, geometry=shapes))


def squares(side: int) -> object:
    from shapely import box

    y, x = np.divmod(np.arange(side * side), side)
    return layer(box(x, y, x + 1, y + 1))


def contiguity(data: Numbers) -> Callable[[], Answer]:
    from pygeoda import queen_weights
    from shapely import polygons

    # The input is the side of a block of squares, or the vertices of each area in turn.
    areas = squares(int(data)) if data.size == 1 else layer(polygons(data.reshape(-1, 200, 2)))

    def compute() -> Answer:
        weights = queen_weights(areas)
        return lambda: np.array([sum(weights.get_neighbors(k)) for k in range(weights.num_obs)])

    return compute


def local_moran(data: Numbers) -> Callable[[], Answer]:
    import pygeoda

    weights, values = pygeoda.queen_weights(squares(300)), data.tolist()

    def compute() -> Answer:
        tests = pygeoda.local_moran(
            weights, values, permutations=999, permutation_method="lookup-table", cpu_threads=2
        )
        # GeoDa divides the sum of squares by n - 1.
        return lambda: np.array(tests.lisa_values()) * len(values) / (len(values) - 1)

    return compute


def main(workload: str, package: str, folder: Path) -> None:
    data = np.genfromtxt(folder / "input.csv", delimiter=",", skip_header=1)
    workloads: dict[str, Callable[[Numbers], Callable[[], Answer]]] = {
        "kriging-global": global_kriging,
        "likelihood": likelihood,
        "vecchia": vecchia,
        "contiguity": contiguity,
        "contiguity-irregular": contiguity,
        "moran": moran,
        "local-moran": local_moran,
    }
    compute = workloads[workload](data)
    # The best of up to three runs, stopping once ten seconds are spent.
    seconds: list[float] = []
    while len(seconds) < 3 and sum(seconds) < 10:
        start = time.perf_counter()
        answer = compute()
        seconds.append(time.perf_counter() - start)
    numbers = answer() if callable(answer) else answer
    result = {"version": version(package), "seconds": min(seconds), "answer": numbers.tolist()}
    (folder / "peer.json").write_text(json.dumps(result))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
