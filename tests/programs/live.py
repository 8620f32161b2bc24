# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs psap, ivs and their peers, all on loopback."""

import contextlib
import itertools
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from common import EXAMPLE, TOOL, Case, with_extra_plugins

HOST = "127.0.0.1"
PATIENCE = 60
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
# Apart from those of the tests that run beside this one.
PORT_BLOCKS = itertools.count(101 * os.getpid())


def free_port():
    """The first of four, for UDP and TCP. They lie below those that the system
    hands out, so no other socket takes them before a peer has started."""
    while True:
        first = 10000 + 4 * (next(PORT_BLOCKS) % 2500)
        with contextlib.ExitStack() as probes, contextlib.suppress(OSError):
            for kind, port in itertools.product(
                    (socket.SOCK_DGRAM, socket.SOCK_STREAM),
                    range(first, first + 4)):
                probes.enter_context(socket.socket(type=kind)).bind(
                    (HOST, port))
            return first


def udp_socket():
    made = socket.socket(type=socket.SOCK_DGRAM)
    made.bind((HOST, 0))
    made.settimeout(PATIENCE)
    return made


class LiveTool:
    """psap or ivs, with its events as they come."""

    def __init__(self, case, *arguments, **options):
        self.case, self.events = case, []
        self.changed = threading.Condition()
        self.errors = tempfile.TemporaryFile("w+", errors="replace")
        self.process = case.start(
            TOOL, *arguments, "--json", stdin=subprocess.PIPE,
            stdout=subprocess.PIPE, stderr=self.errors, text=True,
            **{"env": with_extra_plugins(), **options})
        self.reader = threading.Thread(target=self.read, daemon=True)
        self.reader.start()

    def read(self):
        with self.process.stdout as lines:
            for line in lines:
                with self.changed:
                    self.events.append(json.loads(line))
                    self.changed.notify_all()

    def find(self, message, **fields):
        wanted = {"message": "ecall-" + message, **fields}
        return [event for event in self.events
                if wanted.items() <= event.items()]

    def wait(self, message, count=1, **fields):
        deadline = time.monotonic() + PATIENCE
        with self.changed:
            while len(found := self.find(message, **fields)) < count:
                self.case.assertTrue(
                    self.reader.is_alive() and time.monotonic() < deadline,
                    f"no {message} {fields}: {self.stderr()}"
                    f" {self.events[-4:]}")
                self.changed.wait(0.2)
        return found[count - 1]

    def msds(self):
        return [(msd["via"], msd.get("message-id"))
                for msd in self.find("msd", direction="received")]

    def type(self, command):
        print(command, file=self.process.stdin, flush=True)

    def stderr(self):
        self.errors.seek(0)
        return self.errors.read()

    def finish(self, status=0, interrupt=False):
        if interrupt:
            self.process.send_signal(signal.SIGINT)
        self.process.wait(2 * PATIENCE)
        self.reader.join()
        with self.errors:
            text = self.stderr()
        telling = self.find("verdict", verdict="fail") or self.events[-4:]
        self.case.assertEqual(
            self.process.returncode, status, f"{text} {telling}")
        self.case.assertNotRegex(text, "Sanitizer|CRITICAL|runtime error")
        return text


class Peer:
    """A far end that sends over UDP exactly what a test writes."""

    def __init__(self, case, port=None):
        self.socket, self.port = udp_socket(), port
        case.addCleanup(self.socket.close)
        self.own_port = self.socket.getsockname()[1]
        self.tags = {}

    def send(self, data):
        call = header(data, "Call-ID")
        data = data.replace(b"tag=psap", self.tags.get(call, b"tag=psap"))
        data = data.replace(b"branch=z9hG4bK", b"rport;branch=z9hG4bK%x" % (
            hash(call) % 2**32))
        self.socket.sendto(data.replace(
            b"\r\nCSeq", b"\r\nContact: <sip:car@car.example>\r\nCSeq", 1),
            (HOST, self.port))

    def expect(self, pattern):
        while True:
            data, source = self.socket.recvfrom(65536)
            if re.search(pattern.encode(), data, re.S):
                self.port = source[1]
                return data

    def ask(self, data):
        """Returns the final response."""
        self.send(data)
        response = self.expect(
            f"^SIP/2.0 [2-6](?=.*CSeq: {header(data, 'CSeq')})"
            f".*Call-ID: {re.escape(header(data, 'Call-ID'))}\r")
        if tag := re.search(r"tag=\w+", header(response, "To")):
            self.tags.setdefault(header(data, "Call-ID"), tag[0].encode())
        return response

    def answer(self, request, status, headers=(), body=b""):
        lines = [f"{name}: {header(request, name)}"
                 for name in ("Via", "From", "Call-ID", "CSeq", "To")]
        lines[-1] += ";tag=far" * ("tag=" not in lines[-1])
        self.socket.sendto("\r\n".join([
            f"SIP/2.0 {status} Text", *lines, *headers,
            f"Contact: <sip:{HOST}:{self.own_port}>",
            f"Content-Length: {len(body)}", "", ""]).encode() + body,
            (HOST, self.port))


def header(message, name):
    found = re.search(f"\n{name}: *([^\r]*)", message.decode("latin-1"))
    return found[1] if found else ""


def status_of(response):
    return int(response.split()[1])


class LiveCase(Case):
    def start(self, *command, **options):
        if not shutil.which(command[0]):
            self.skipTest(f"{command[0]} is not installed")
        process = subprocess.Popen(command, cwd=self.folder, **{
            "stdin": subprocess.DEVNULL, **options})
        self.addCleanup(self.stop, process)
        return process

    @staticmethod
    def stop(process):
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
        if process.stdin:
            process.stdin.close()

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.05)

    def private_environment(self, base):
        """One in which no sound server of the user's can be found."""
        return {
            **base, "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "PULSE_SERVER": f"unix:{self.folder}/server",
            "PIPEWIRE_REMOTE": "pipewire-0",
            **dict.fromkeys(
                ("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME",
                 "XDG_STATE_HOME", "PIPEWIRE_RUNTIME_DIR"), str(self.folder))}

    def start_pulseaudio(self, base, *null_sinks):
        """Returns the environment for its clients."""
        environment = self.private_environment(base)
        self.start(
            "pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1",
            "--use-pid-file=no", "--disable-shm",
            *(f"--load=module-null-sink sink_name={name} norewinds=1"
              for name in null_sinks),
            "--load=module-native-protocol-unix auth-anonymous=1"
            f" socket={self.folder}/server", env=environment, **QUIET)
        self.wait_until((self.folder / "server").exists)
        return environment

    def psap(self, *arguments, host=HOST, **options):
        live_tool = LiveTool(
            self, "psap", f"--listen={host}:0", *arguments, **options)
        live_tool.address = live_tool.wait("listening")["address"]
        live_tool.port = int(live_tool.address.rpartition(":")[2])
        return live_tool

    def ivs(self, address, *arguments, msd=EXAMPLE, **options):
        return LiveTool(
            self, "ivs", address, "--msd", msd, *arguments, **options)

    @staticmethod
    def has_ipv6():
        try:
            with socket.socket(socket.AF_INET6) as probe:
                probe.bind(("::1", 0))
            return True
        except OSError:
            return False

    def side_by_side(self, check, cases):
        """For checks that mostly wait."""
        # Programs that start too close together starve the calls that are up.
        # How close depends on the machine, its load and the sanitizers.
        start = time.monotonic()
        self.tool("call", "--channel=none")
        pause = max(0.3, 3 * (time.monotonic() - start))
        results = []
        with ThreadPoolExecutor(len(cases)) as pool:
            for case in cases:
                results.append(pool.submit(check, case))
                time.sleep(pause)
        for case, result in zip(cases, results):
            with self.subTest(str(case)[:99]):
                result.result()
