"""Against a real Dask scheduler and two worker processes, all started here on loopback."""

import shutil
import socket
import subprocess
from functools import partial

import pytest

from fgsp._io.examples import load_example
from fgsp._model.errors import InputError
from fgsp._parallel import connection
from fgsp._parallel.pool import run_tasks
from fgsp._studies import jobs
from fgsp._studies.risk.study import risk
from fgsp._studies.seeds import solve_seeds
from fgsp._studies.sweep import sweep
from tests.parallel import tasks

distributed = pytest.importorskip("distributed")


def _cluster(workers, **options):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        **options,
    )


def test_a_cluster_that_loses_a_worker_gives_the_local_results(tiny, tmp_path, monkeypatch):
    scenario = load_example("santos-6")
    limits = {"work_limit": 0.1, "time_limit_s": 100}
    local = sweep(scenario, "carbon_tax", [0, 400], workers=1, **limits)
    plan = local.points[0].figures.plan

    with _cluster(2) as dask:
        address = dask.scheduler_address
        for nanny in dask.workers.values():
            # Or the nanny would start another in its place.
            nanny.instantiate = _stay_down
        marker = tmp_path / "lost"
        with monkeypatch.context() as patch:
            patch.setattr(
                jobs,
                "run_tasks",
                lambda task, *more, **options: run_tasks(
                    partial(tasks.lose_the_first_worker, marker, task), *more, **options
                ),
            )
            assert sweep(scenario, "carbon_tax", [0, 400], scheduler=address, **limits) == local
        assert marker.exists()
        assert len(dask.scheduler.workers) == 1

        there, here = (solve_seeds(tiny, 2, workers=1, scheduler=s, **limits) for s in (address, None))
        assert there == here
        there, here = (risk(scenario, plan, runs=40, seed=1, workers=1, scheduler=s) for s in (address, None))
        assert there == here
        assert isinstance(dict(run_tasks(tasks.square_unless_three, [3], scheduler=address))[0], ValueError)


async def _stay_down():
    return distributed.core.Status.running


@pytest.mark.parametrize("listening", [False, True], ids=["refused", "silent"])
def test_a_port_that_does_not_answer_is_named(listening, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_S", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at '{address}'"):
            list(run_tasks(abs, [1], scheduler=address))


def test_a_scheduler_without_workers_is_named(monkeypatch):
    monkeypatch.setattr(connection, "WORKERS_S", 0.2)
    with _cluster(0) as dask, pytest.raises(InputError, match="has no workers"):
        list(run_tasks(abs, [1], scheduler=dask.scheduler_address))


def test_a_scheduler_of_another_version_that_fails_is_named_as_such(monkeypatch):
    def refuse(*_, **__):
        raise TypeError("add_client() got an unexpected keyword argument")

    with _cluster(0) as dask:
        ours = distributed.versions.get_versions()
        older = ours | {"packages": ours["packages"] | {"distributed": "2023.1.0"}}
        dask.scheduler.handlers["versions"] = lambda: older
        monkeypatch.setattr(distributed.Client, "__init__", refuse)
        with pytest.raises(
            InputError, match=r"answers, but .* distributed 2023\.1\.0 where this machine has"
        ):
            list(run_tasks(abs, [1], scheduler=dask.scheduler_address))


@pytest.mark.skipif(not shutil.which("openssl"), reason="makes certificates with openssl")
def test_a_missing_or_wrong_certificate_is_named(tmp_path):
    import dask

    for name in ("ours", "other"):
        command = (
            f"openssl req -x509 -newkey ed25519 -nodes -subj /CN={name} -keyout {name}.key -out {name}.pem"
        )
        subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)

    def holding(name):
        pair = {"cert": str(tmp_path / f"{name}.pem"), "key": str(tmp_path / f"{name}.key")}
        roles = {
            f"{role}.{part}": path
            for role in ("client", "scheduler", "worker")
            for part, path in pair.items()
        }
        files = roles | {"ca-file": pair["cert"]}
        return dask.config.set({f"distributed.comm.tls.{key}": path for key, path in files.items()})

    with holding("ours"):
        security = distributed.Security(require_encryption=True)
    with _cluster(0, security=security, protocol="tls://") as secured:
        address = secured.scheduler_address
        with pytest.raises(InputError, match="needs a TLS certificate"):
            list(run_tasks(abs, [1], scheduler=address))
        for name, message in (("missing", "certificate for Dask cannot be read"), ("other", "TLS handshake")):
            with holding(name), pytest.raises(InputError, match=message):
                list(run_tasks(abs, [1], scheduler=address))
        with holding("ours"):
            assert connection._scheduler_versions(address)["distributed"] == distributed.__version__
