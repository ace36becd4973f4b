"""The speed of two Dask workers over one, on loopback."""

import time

from .measure import EXAMPLES, Bench, row

QUEENS = 13


def speed_up(bench: Bench) -> None:
    import aspkern
    import aspkern.dask
    from distributed import Client

    program = aspkern.Program(EXAMPLES / "queens.lp", constants={"n": QUEENS})
    times = []
    row(f"{QUEENS} queens, best of three", "seconds", "count")
    for workers in (1, 2):
        with Client(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as client:
            runs = []
            for _ in range(3):
                start = time.perf_counter()
                count = aspkern.dask.count(program, client, parts=16)
                runs.append(time.perf_counter() - start)
        times.append(min(runs))
        row(f"{workers} worker(s)", times[-1], count)
    print(f"speed-up: {times[0] / times[1]:.2f}")
