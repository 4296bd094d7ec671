"""A standalone Spark cluster on loopback, for the tests and the benchmark."""

import os
import re
import signal
import subprocess
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import pyspark
from pyspark.sql import SparkSession

SPARK_HOME = Path(pyspark.__file__).parent
HOST = "127.0.0.1"
WORKERS = 2
PATIENCE_SECONDS = 600
# For JVMs that do little work: they start sooner, and leave the cores to the others.
LIGHT_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"


@dataclass(frozen=True)
class Cluster:
    folder: Path
    settings: Mapping[str, str]

    @contextmanager
    def session(self, settings: Mapping[str, str]) -> Iterator[SparkSession]:
        spark = SparkSession.builder.config(map={**self.settings, **settings}).getOrCreate()
        try:
            yield spark
        finally:
            spark.stop()


@contextmanager
def _daemon(name: str, log: Path, *args: str) -> Iterator[subprocess.Popen[bytes]]:
    # These web pages cannot be turned off; SPARK_LOCAL_IP keeps them on loopback.
    address = ["--host", HOST, "--port", "0", "--webui-port", "0"]
    with log.open("wb") as output:
        process = subprocess.Popen(
            [SPARK_HOME / "bin/spark-class", f"org.apache.spark.deploy.{name}", *address, *args],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            cwd=log.parent,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(30)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _await_line(process: subprocess.Popen[bytes], log: Path, pattern: str) -> str:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (match := re.search(pattern, log.read_text())):
        if process.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f"Spark did not start. It needs Java 17.\n{log.read_text()}")
        time.sleep(0.1)
    return match[0]


@contextmanager
def local_cluster(folder: Path, python: str, cores: int = 1) -> Iterator[Cluster]:
    """A master and WORKERS workers of `cores` each. Sets Spark's variables in our environment."""
    os.environ.update(
        SPARK_HOME=str(SPARK_HOME),
        SPARK_LOCAL_IP=HOST,
        SPARK_LOCAL_HOSTNAME=HOST,
        SPARK_LOCAL_DIRS=str(folder / "local"),
        SPARK_DAEMON_JAVA_OPTS=f"{LIGHT_JVM} -Dspark.master.rest.enabled=false",
        PYSPARK_PYTHON=python,
    )
    with ExitStack() as stack:
        # The daemons have sessions of their own, so only unwinding this stack stops them.
        earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, earlier)
        log = folder / "master.log"
        master = stack.enter_context(_daemon("master.Master", log))
        url = _await_line(master, log, r"spark://[\d.]+:\d+(?=\s)")
        workers = {}
        for index in range(WORKERS):
            log = folder / f"worker-{index}.log"
            size = ["--cores", str(cores), "--memory", "2g"]
            work = ["--work-dir", str(folder / f"worker-{index}")]
            workers[log] = stack.enter_context(_daemon("worker.Worker", log, *size, *work, url))
        for log, worker in workers.items():
            _await_line(worker, log, "Successfully registered with master")
        yield Cluster(
            folder,
            {
                "spark.master": url,
                "spark.driver.host": HOST,
                "spark.driver.bindAddress": HOST,
                "spark.driver.extraJavaOptions": LIGHT_JVM,
                "spark.ui.enabled": "false",
                "spark.ui.showConsoleProgress": "false",
                "spark.sql.warehouse.dir": str(folder / "warehouse"),
                "spark.cores.max": str(WORKERS * cores),
                "spark.scheduler.minRegisteredResourcesRatio": "1",
                "spark.scheduler.maxRegisteredResourcesWaitingTime": f"{PATIENCE_SECONDS}s",
            },
        )
