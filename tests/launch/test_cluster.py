"""A real Slurm, and two hosts over TCP. Both live in network namespaces that the tests make, which needs root."""

import getpass
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import h5py
import pytest

from tests.conftest import SHORT_RUN
from tests.support import BUILD, PCT, ROOT, pct, pct_json, refusal, rows_of, wait_until

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="network namespaces and Slurm need root")
SCRIPTS = ROOT / "launch/slurm"


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=120, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def on_host(namespace, name):
    """Not `ip netns exec`, which hides the cgroups that slurmd looks for."""
    rename = f'hostname {name} && exec "$@"'
    return ["nsenter", f"--net=/run/netns/{namespace}", "unshare", "--uts", "sh", "-c", rename, "sh"]


@pytest.fixture(scope="module")
def new_namespace():
    made = []

    def make():
        name = f"pct{os.getpid()}n{len(made)}"
        if subprocess.run(["ip", "netns", "add", name]).returncode != 0:
            pytest.skip("this machine does not allow network namespaces")
        made.append(name)
        run("ip", "-n", name, "link", "set", "lo", "up")
        return name

    yield make
    for name in made:
        for pid in run("ip", "netns", "pids", name).split():
            subprocess.run(["kill", "-KILL", pid])
        run("ip", "netns", "delete", name)


def test_two_hosts_over_tcp_give_the_same_hash(tmp_path, new_namespace, finished_run):
    first, second = new_namespace(), new_namespace()
    run("ip", "-n", first, "link", "add", "wire", "type", "veth", "peer", "name", "wire", "netns", second)
    for number, namespace in enumerate((first, second), 1):
        run("ip", "-n", namespace, "address", "add", f"10.77.0.{number}/24", "dev", "wire")
        run("ip", "-n", namespace, "link", "set", "wire", "up")
    agent = tmp_path / "agent"  # Stands in for ssh.
    agent.write_text(f'#!/bin/sh\nshift\nexec ip netns exec {second} unshare --uts sh -c "hostname second; $*"\n')
    agent.chmod(0o755)
    mpirun = ["mpirun", "--allow-run-as-root", "--bind-to", "none", "--host", "10.77.0.1:1,10.77.0.2:2", "-np", 3]
    mpirun += ["--mca", "plm_rsh_agent", agent, "--mca", "pml", "ob1", "--mca", "btl", "self,tcp"]
    output = run(
        *on_host(first, "first"), *mpirun, PCT, *SHORT_RUN, "--threads", 1, "--out", tmp_path / "run", "--json"
    )
    assert json.loads(output)["weights_hash"] == finished_run[1]["weights_hash"]
    traffic = json.loads(run("ip", "-n", first, "-json", "-stats", "link", "show", "wire"))[0]["stats64"]
    assert traffic["rx"]["bytes"] > 1000 * 12000


def slurm_settings(folder):
    settings = {
        "ClusterName": "pct",
        "SlurmctldHost": "localhost(127.0.0.1)",
        "SlurmUser": getpass.getuser(),
        "AuthInfo": f"socket={folder}/munge,cred_expire=5",  # A requeued job waits for its credential to expire.
        "StateSaveLocation": folder,
        "SlurmctldPidFile": f"{folder}/controller.pid",
        "SlurmctldLogFile": f"{folder}/controller.log",
        "SlurmdPidFile": f"{folder}/%n.pid",
        "SlurmdLogFile": f"{folder}/%n.log",
        "SlurmdSpoolDir": f"{folder}/%n",
        "TmpFS": f"{folder}/%n",
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SlurmdParameters": "config_overrides",
        "SchedulerParameters": "sched_interval=1,batch_sched_delay=0,bf_interval=1",
        "ReturnToService": 2,
        "MailProg": "/bin/true",
        "GresTypes": "gpu",
    }
    node = "NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=16"
    nodes = f"NodeName=gpu {node} Port=7001 Gres=gpu:1\nNodeName=cpu {node} Port=7002\n"
    return "".join(f"{k}={v}\n" for k, v in settings.items()) + nodes + "PartitionName=all Nodes=ALL Default=YES\n"


@pytest.fixture(scope="module")
def slurm(new_namespace):
    """Runs a command on a cluster of two nodes, which can reach nothing but its own loopback."""
    namespace = new_namespace()
    run("ip", "-n", namespace, "address", "add", "127.0.0.2/8", "dev", "lo")  # Slurm's lookups need a second address.
    folder = Path(tempfile.mkdtemp())
    folder.chmod(0o755)
    (folder / "slurm.conf").write_text(slurm_settings(folder))
    (folder / "gres.conf").write_text("NodeName=gpu Name=gpu File=/dev/null\n")
    variables = {"SLURM_CONF": str(folder / "slurm.conf"), "PCT": PCT, "OMP_NUM_THREADS": "1", "OMPI_MCA_pml": "ob1"}
    variables |= {"OMPI_MCA_btl": "self,vader,tcp", "OMPI_MCA_btl_tcp_if_include": "lo"}
    variables |= {"OMPI_MCA_oob_tcp_if_include": "lo"}

    def on_cluster(*words, **more):
        return run(*on_host(namespace, "localhost"), *words, env=os.environ | variables | more, cwd=folder)

    on_cluster("mungekey", "-c", "-k", folder / "key")
    files = {
        "key-file": "key",
        "socket": "munge",
        "pid-file": "munge.pid",
        "log-file": "munge.log",
        "seed-file": "seed",
    }
    on_cluster("munged", *(f"--{flag}={folder / name}" for flag, name in files.items()))
    on_cluster("slurmctld", "-c")
    for node in ("gpu", "cpu"):
        (folder / node).mkdir()
        on_cluster("slurmd", "-N", node)
    wait_until(lambda: on_cluster("sinfo", "--noheader", "--format=%t %D") == "idle 2")
    yield on_cluster
    on_cluster("scancel", "--user", getpass.getuser())
    wait_until(lambda: not on_cluster("squeue", "--noheader"))
    shutil.rmtree(folder)


def finish(slurm, log):
    wait_until(lambda: not slurm("squeue", "--noheader"), 240)
    return log.read_text()


def test_a_signalled_run_requeues_and_ends_as_an_undisturbed_one(tmp_path, slurm):
    words, log = ["--setting", 1, "--envs", 16, "--steps", "50k", "--device", "cpu"], tmp_path / "log"
    job = slurm("sbatch", "--parsable", f"--output={log}", SCRIPTS / "train.sbatch", *words, "--out", tmp_path / "run")
    wait_until((tmp_path / "run/model.h5").exists)
    slurm("scancel", "--signal=USR1", "--batch", job)
    expected = pct_json("train", *words, "--threads", 1, "--out", tmp_path / "calm")["weights_hash"]
    output = finish(slurm, log)
    results = [json.loads(line) for line in output.splitlines() if line.startswith("{")]
    assert [result["finished"] for result in results] == [False, True], output
    assert results[1]["weights_hash"] == expected and "2 ranks" in output


def test_a_sweep_ends_in_a_report(tmp_path, slurm):
    out = tmp_path / "my sweep"
    slurm(SCRIPTS / "sweep.sh", out, "--steps", "4k", "--device", "cpu", SEEDS="2", SETTINGS="2 1c", EPISODES="10")
    finish(slurm, out / "logs/report.log")
    rows = rows_of((out / "report.csv").read_text())
    assert len(rows) == 4 and {row["runs"] for row in rows} == {"2"} and (out / "report.html").exists()
    assert {row["problem"] for row in rows} == {"setting 2, discrete", "setting 1, continuous"}


def test_a_sweep_goes_on_after_it_is_requeued(tmp_path, slurm):
    out, log = tmp_path / "out", tmp_path / "log"
    words = ["--setting", 1, "--envs", 8, "--steps", "30k", "--device", "cpu"]
    flags = ["--nodes=1", "--ntasks=2", "--ntasks-per-node=2", "--cpus-per-task=1", f"--output={log}", "--parsable"]
    sweep = [*words, "--seeds", 2, "--episodes", 5, "--out", out]
    job = slurm("sbatch", *flags, SCRIPTS / "train.sbatch", *sweep, PCT_COMMAND="sweep").strip()
    wait_until((out / "seed-1/checkpoint.h5").exists)
    slurm("scancel", "--batch", "--signal=USR1", job)
    output = finish(slurm, log)
    assert '"finished":false' in output and '"done":2' in output, output
    with h5py.File(out / "seed-1/evaluation.h5") as file:
        alone = pct_json("train", *words, "--seed", 1, "--out", tmp_path / "alone")
        assert file["run"].attrs["weights_hash"].decode() == alone["weights_hash"]


def test_one_job_runs_all_six_benchmarks_with_the_papers_recipe(tmp_path, slurm):
    out, log = tmp_path / "out", tmp_path / "log"
    flags = ["--nodes=1", "--ntasks=2", "--ntasks-per-node=2", "--cpus-per-task=1", f"--output={log}"]
    sweep = [
        "--recipe",
        "paper",
        "--steps",
        320,
        "--vary",
        "setting=1,2,3",
        "--vary",
        "continuous=0,1",
        "--episodes",
        2,
    ]
    slurm("sbatch", *flags, SCRIPTS / "train.sbatch", *sweep, "--device", "cpu", "--out", out, PCT_COMMAND="sweep")
    assert '"done":6' in finish(slurm, log)
    assert len({row["problem"] for row in json.loads(pct("report", out, "--format", "json").stdout)}) == 6


def test_the_papers_tables_run_as_an_array(tmp_path, slurm):
    out = tmp_path / "my tables"
    slurm(SCRIPTS.parent / "reproduce.sh", out, "--slurm", "--budget", 0.001, "--only", "^(cp-2|gaussian-1)$")
    finish(slurm, out / "logs/tables.log")
    tables = (out / "tables.md").read_text()
    assert "(81.8)" in tables and "(5.6)" in tables


@pytest.mark.skipif(not (BUILD / "tests/emulated.so").exists(), reason="the emulation needs the CUDA toolkit's headers")
@pytest.mark.parametrize("script", ["gpu.sbatch", "gpu-nodes.sbatch"])
def test_the_gpu_scripts_put_the_learner_on_the_gpu(tmp_path, slurm, script):
    """About one heterogeneous step in fifty sticks in PMIx at its start. It times out, and is submitted once more."""
    words = ["--setting", 1, "--envs", 4, "--steps", 200, "--timeout", "20s", "--out", tmp_path / "run"]
    plugin = str(BUILD / "tests/emulated.so")
    for log in (tmp_path / "log", tmp_path / "second log"):
        slurm("sbatch", f"--output={log}", SCRIPTS / script, *words, PCT_CUDA_PLUGIN=plugin)
        output = finish(slurm, log)
        if "has not answered" not in output:
            break
    assert '"finished":true' in output and "GPU (emulated)" in output and "3 ranks" in output, output


def spy_on_srun(folder, listed):
    """Leaves srun as it is, but for the MPI types that it lists. Gives a PATH, and the file that logs each call."""
    log = folder / "calls"
    script = f'[ "$1" = --mpi=list ] && exec echo {listed}\necho "$1" >>{log}\nexec {shutil.which("srun")} "$@"'
    (folder / "srun").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "srun").chmod(0o755)
    return f"{folder}:{os.environ['PATH']}", log


@pytest.mark.parametrize("variables, used", [({}, None), ({"SLURM_MPI_TYPE": "pmix_v4"}, "--mpi=pmix_v4")])
def test_a_site_without_pmix_uses_the_users_type_or_else_mpirun(tmp_path, slurm, variables, used):
    path, calls = spy_on_srun(tmp_path, "none")
    variables = variables | {"PATH": path, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    words = ["--setting", 1, "--envs", 4, "--steps", 200, "--device", "cpu", "--out", tmp_path / "run"]
    script = ["--nodes=1", "--ntasks-per-node=2", "--cpus-per-task=1", SCRIPTS / "train.sbatch"]
    slurm("sbatch", f"--output={tmp_path / 'log'}", *script, *words, **variables)
    output = finish(slurm, tmp_path / "log")
    assert '"finished":true' in output and "2 ranks" in output, output
    types = [call for call in calls.read_text().split() if call.startswith("--mpi")] if calls.exists() else []
    assert types == ([used] if used else [])


def test_another_mpis_launcher_is_refused_before_any_file_is_touched(tmp_path):
    for rank in ("0", "2"):
        launched = os.environ | {"PMI_RANK": rank, "PMI_SIZE": "3"}
        assert "another MPI" in refusal("train", "--setting", 1, "--out", tmp_path / "run", env=launched)
    assert not (tmp_path / "run").exists()


def test_a_command_that_shares_no_work_runs_once():
    done = pct("info", ranks=2)
    assert done.stdout == pct("info").stdout and "alone" in done.stderr


def test_a_job_ends_though_srun_hangs_after_the_run(tmp_path):
    (tmp_path / "srun").write_text("""#!/bin/sh\necho '{"finished":true}'\nexec sleep 100\n""")
    (tmp_path / "srun").chmod(0o755)
    variables = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "SLURM_MPI_TYPE": "pmix"}
    assert subprocess.run(["bash", SCRIPTS / "train.sbatch"], env=variables, timeout=60).returncode == 0
