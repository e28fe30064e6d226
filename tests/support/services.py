"""Real PostgreSQL, Redis and S3 servers for one test run, on loopback only.

`python -m tests.support.services COMMAND...` runs a command with TEST_DATABASE_URL set to a new PostgreSQL server.
"""

import json
import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import boto3
import botocore.config
import botocore.exceptions
import psycopg
import redis

from tests.support.ports import free_ports


def program(name):
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    found = debian[-1] if debian else shutil.which(name)
    assert found, f"{name} is not installed. .ci/programs installs it."
    return found


class Server:
    user = None
    stop_signal = signal.SIGKILL

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="counterweb-service-"))
        self.password = secrets.token_hex(12)
        (self.port,) = free_ports(1)
        self.process = None
        try:
            self.prepare()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def prepare(self):
        pass

    def start(self):
        log = self.folder / "log"
        with log.open("ab") as output:
            self.process = subprocess.Popen(
                list(map(str, self.command())), cwd=self.folder, stdout=output, stderr=output, user=self.user
            )
        deadline = time.monotonic() + 120
        while True:
            with suppress(self.not_ready):
                return self.probe()
            assert self.process.poll() is None and time.monotonic() < deadline, log.read_text()[-3000:]
            time.sleep(0.2)

    def crash(self):
        """Stop it with no chance to tidy up."""
        if self.process:
            self.process.send_signal(self.stop_signal)
            self.process.wait()


class PostgreSQL(Server):
    user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
    stop_signal = signal.SIGQUIT
    not_ready = psycopg.OperationalError

    def prepare(self):
        (self.folder / "password").write_text(self.password)
        for path in (self.folder, self.folder / "password") if self.user else ():
            shutil.chown(path, self.user)
        options = ["--username=test", "--pwfile=password", "--auth=password", "--encoding=UTF8", "--no-sync"]
        command = [program("initdb"), *options, "--locale=C.UTF-8", "data"]
        subprocess.run(command, cwd=self.folder, user=self.user, check=True, capture_output=True)

    def command(self):
        return [program("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", self.port, "-k", "", "-c", "fsync=off"]

    def url(self, name="postgres"):
        return f"postgresql://test:{self.password}@127.0.0.1:{self.port}/{name}"

    def probe(self):
        psycopg.connect(self.url()).close()

    def new_url(self):
        name = f"db_{secrets.token_hex(4)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


class Redis(Server):
    not_ready = redis.ConnectionError

    def command(self):
        address = ["--bind", "127.0.0.1", "--port", self.port]
        return [program("redis-server"), *address, "--save", "", "--requirepass", self.password]

    def url(self):
        return f"redis://:{self.password}@127.0.0.1:{self.port}/0"

    def probe(self):
        redis.Redis.from_url(self.url()).ping()


class S3(Server):
    """SeaweedFS."""

    not_ready = (botocore.exceptions.BotoCoreError, botocore.exceptions.ClientError)

    def prepare(self):
        credentials = [{"accessKey": "test", "secretKey": self.password}]
        identity = {"name": "test", "credentials": credentials, "actions": ["Admin", "Read", "Write", "List"]}
        (self.folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
        self.endpoint = f"http://127.0.0.1:{self.port}"

    def command(self):
        names = [f"{part}.port{kind}" for part in ("master", "volume", "filer") for kind in ("", ".grpc")]
        ports = [f"-{name}={port}" for name, port in zip([*names, "s3.port.grpc"], free_ports(7), strict=True)]
        return [
            program("weed"), "server", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false",
            "-master.volumeSizeLimitMB=256", "-volume.max=20", "-volume.minFreeSpace=10MiB", "-master.raftHashicorp",
            "-s3", f"-s3.port={self.port}", "-s3.port.iceberg=0", "-s3.config=s3.json", *ports,
            f"-s3.localSocket={self.folder}/s3.sock", f"-filer.localSocket={self.folder}/filer.sock",
        ]  # fmt: skip

    def probe(self):
        keys = {"aws_access_key_id": "test", "aws_secret_access_key": self.password}
        config = botocore.config.Config(retries={"max_attempts": 0})
        client = boto3.client("s3", endpoint_url=self.endpoint, region_name="us-east-1", config=config, **keys)
        if not client.list_buckets()["Buckets"]:
            client.create_bucket(Bucket="counterweb")
        client.put_object(Bucket="counterweb", Key="probe", Body=b"probe" * 1000)

    def new_url(self):
        query = f"endpoint_url={self.endpoint}&region=us-east-1"
        return f"s3://test:{self.password}@counterweb/{secrets.token_hex(4)}?{query}"


if __name__ == "__main__":
    with PostgreSQL() as server:
        sys.exit(subprocess.call(sys.argv[1:], env=os.environ | {"TEST_DATABASE_URL": server.url()}))
