# SPDX-License-Identifier: LGPL-2.1-or-later
"""One end of a SIP dialog with its RTP, which does what a test tells it."""

import itertools
import queue
import re
import select
import signal
import socket
import struct
import threading
import time
from dataclasses import dataclass

from captures import padded
from common import EXAMPLE
from live import HOST, PATIENCE, LiveCase, free_port
from messages import CONTROL, MSD, URN, ack_part, body_of, msd_part

MSD_BYTES = bytes.fromhex(EXAMPLE)
ALLOW = "INVITE, ACK, BYE, CANCEL, OPTIONS, INFO, PRACK, UPDATE"
DIRECTIONS = ("sendrecv", "sendonly", "recvonly", "inactive")
ALAW_SILENCE = b"\xd5" * 160
UNIQUE = itertools.count(1)


class Sdp:
    """What we need of a description that has one stream in use."""

    def __init__(self, text):
        self.text, self.lines = text, text.splitlines()
        self.version = int(re.search(r"^o=\S+ \S+ (\d+)", text, re.M)[1])
        self.streams = re.findall(r"^m=(\w+) (\d+) \S+ (.*?)\r", text, re.M)
        self.port, self.types = next(
            ((int(port), [int(kind) for kind in kinds.split()])
             for _, port, kinds in self.streams if port != "0"), (0, []))
        self.names = {int(kind): name for kind, name
                      in re.findall(r"a=rtpmap:(\d+) (\S+)", text)}
        self.direction = next(
            (each for each in DIRECTIONS if f"a={each}" in self.lines), None)

    def type_of(self, name, parameter=""):
        return next(
            kind for kind in self.types if self.names[kind] == name
            and (not parameter
                 or re.search(f"fmtp:{kind} .*{parameter}", self.text)))


class Message:
    def __init__(self, data, origin):
        self.data, self.origin = data, origin
        head, _, self.body = data.partition(b"\r\n\r\n")
        self.start_line, *self.lines = head.decode().split("\r\n")
        words = self.start_line.split()
        self.status = int(words[1]) if words[0] == "SIP/2.0" else None
        self.number, self.method = self["CSeq"].split()
        self.by_tcp = isinstance(origin, socket.socket)

    def values(self, name):
        return [line.partition(":")[2].strip() for line in self.lines
                if line.startswith(name + ":")]

    def __getitem__(self, name):
        return ", ".join(self.values(name))

    @property
    def sdp(self):
        found = re.search(rb"v=0\r\n(.=.*\r\n)+", self.body)
        return found and Sdp(found[0].decode())

    @property
    def part_id(self):
        return re.search("<cid:(.*?)>", self["Call-Info"])[1]

    @property
    def ack(self):
        found = re.search(rb'<ack received="(\w+)" ref="(.*?)"', self.body)
        return found and (found[1].decode(), found[2].decode())


@dataclass
class Packet:
    kind: int
    sequence: int
    timestamp: int
    ssrc: int
    payload: bytes
    n_padding: int = 0

    @classmethod
    def parse(cls, data):
        _, kind, *fields = struct.unpack("!BBHII", data[:12])
        return cls(kind & 127, *fields, data[12:])

    def bytes(self):
        return padded(struct.pack(
            "!BBHII", 0x80, self.kind, self.sequence % 2**16,
            self.timestamp % 2**32, self.ssrc) + self.payload, self.n_padding)


def rtp_stream(payloads, kind=8, ticks=160, first=0, ssrc=7):
    return (Packet(kind, number, number * ticks, ssrc, payload)
            for number, payload in enumerate(payloads, first))


class MediaPorts:
    """A port for RTP, and the next for RTCP."""

    def __init__(self, case):
        self.case, self.port = case, free_port()
        self.rtp, self.rtcp = (bound(case, self.port + n) for n in (0, 1))

    def next_packet(self, kind=None):
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            packet = Packet.parse(self.rtp.recv(2000))
            if kind in (None, packet.kind):
                return packet
        raise TimeoutError(f"no packet of type {kind} came")

    def drain(self):
        packets = []
        while select.select([self.rtp], [], [], 0)[0]:
            packets.append(self.next_packet())
        return packets

    def await_silence(self):
        """Returns what came before it."""
        packets, deadline = [], time.monotonic() + 10
        while select.select([self.rtp], [], [], 0.15)[0]:
            self.case.assertLess(time.monotonic(), deadline, "RTP goes on")
            packets.append(self.next_packet())
        return packets

    def play(self, port, packets):
        """Sends one of @packets every 20 ms, and nothing for a None. Returns
        a function that stops it, or with stop=False waits for its end."""
        stopped = threading.Event()

        def run():
            start = time.monotonic()
            for number, packet in enumerate(packets):
                if stopped.wait(start + 0.02 * number - time.monotonic()):
                    return
                if packet is not None:
                    self.rtp.sendto(packet.bytes(), (HOST, port))

        def finish(stop=True):
            if stop:
                stopped.set()
            thread.join()

        thread = threading.Thread(target=run)
        thread.start()
        self.case.addCleanup(finish)
        return finish

    def play_silence(self, port):
        return self.play(port, rtp_stream(itertools.repeat(ALAW_SILENCE)))


def bound(case, port, kind=socket.SOCK_DGRAM):
    made = socket.socket(type=kind)
    case.addCleanup(made.close)
    made.bind((HOST, port))
    made.settimeout(PATIENCE)
    return made


def header_lines(headers):
    """An underscore in a name stands for a dash, and None for no header."""
    return [f"{name.replace('_', '-')}: {value}"
            for name, value in headers.items() if value is not None]


class FarEnd:
    def __init__(self, case, takes_tcp=False):
        self.case, self.port = case, free_port()
        self.address, self.media = f"{HOST}:{self.port}", MediaPorts(case)
        self.udp = bound(case, self.port)
        self.arrivals, self.unread, self.seen = queue.Queue(), [], set()
        self.tag = f"tag{next(UNIQUE)}"
        self.call_id = f"call{next(UNIQUE)}"
        self.local = f"<sip:car@{self.address}>;tag={self.tag}"
        self.remote, self.target, self.hop = f"<{URN}>", URN, None
        self.contact = f"<sip:car@{self.address}>"
        self.numbers, self.versions = itertools.count(1), itertools.count(1)
        self.is_leaving = False
        case.far_ends.append(self)
        self.in_background(self.read_datagrams)
        if takes_tcp:
            self.listener = bound(case, self.port, socket.SOCK_STREAM)
            self.listener.listen()
            self.in_background(self.accept_connections)

    @staticmethod
    def in_background(function, *arguments):
        def run():
            try:
                function(*arguments)
            except OSError:
                pass  # The test has ended, and has closed the socket.
        threading.Thread(target=run, daemon=True).start()

    def receive(self, message):
        if self.is_leaving and not message.status and message.method != "ACK":
            self.reply(message, 481)
        else:
            self.arrivals.put(message)

    def read_datagrams(self):
        while True:
            self.receive(Message(*self.udp.recvfrom(65536)))

    def accept_connections(self):
        while True:
            connection = self.listener.accept()[0]
            self.case.addCleanup(connection.close)
            self.in_background(self.read_stream, connection)

    def read_stream(self, connection):
        data = b""
        while more := connection.recv(65536):
            data += more
            while (head := re.match(rb"(?s).*?\r\n\r\n", data)) and len(
                    data) >= (end := head.end() + int(re.search(
                        rb"Content-Length: (\d+)", head[0])[1])):
                self.receive(Message(data[:end], connection))
                data = data[end:]

    def connect_by_tcp(self, port):
        self.hop = socket.create_connection((HOST, port))
        self.case.addCleanup(self.hop.close)
        self.contact = f"<sip:car@{self.address};transport=tcp>"
        self.in_background(self.read_stream, self.hop)

    def take(self, wanted, seconds=PATIENCE, again=False):
        """Returns the first such message, or None. One that was sent again
        counts only with @again."""
        deadline = time.monotonic() + seconds
        while not (found := next(filter(wanted, self.unread), None)):
            try:
                message = self.arrivals.get(
                    timeout=max(0, deadline - time.monotonic()))
            except queue.Empty:
                return None
            if message.data not in self.seen or (again and wanted(message)):
                self.unread.append(message)
            self.seen.add(message.data)
        self.unread.remove(found)
        return found

    def next_request(self, method, **options):
        request = self.take(
            lambda each: not each.status and each.method == method, **options)
        self.case.assertTrue(request, f"no {method} came")
        return request

    def gets_no(self, method):
        """The response to our OPTIONS shows that all before it is handled."""
        self.ask("OPTIONS")
        self.case.assertIsNone(self.take(
            lambda each: not each.status and each.method == method, 0.1))

    def next_response(self, request, lowest=200, **options):
        response = self.take(
            lambda each: (each.status or 0) >= lowest
            and (each["CSeq"], each["Call-ID"]) == (
                request["CSeq"], request["Call-ID"]), **options)
        self.case.assertTrue(response, f"no response to {request['CSeq']}")
        if request.method == "INVITE" and 100 < response.status < 300:
            self.remote = response["To"]
            self.target = response["Contact"].strip("<>")
        return response

    def transmit(self, message):
        if message.by_tcp:
            message.origin.sendall(message.data)
        else:
            self.udp.sendto(message.data, message.origin)
        return message

    def compose(self, lines, parts, headers, hop):
        described, body = body_of(parts)
        return Message("\r\n".join([
            *lines, *header_lines({"Contact": self.contact, **headers}),
            *described, f"Content-Length: {len(body)}", "", ""]).encode()
            + body, hop)

    def request(self, method, *parts, **headers):
        transport = "TCP" if isinstance(self.hop, socket.socket) else "UDP"
        return self.transmit(self.compose(
            [f"{method} {self.target} SIP/2.0"], parts, {
                "Via": f"SIP/2.0/{transport} {self.address}"
                       f";branch=z9hG4bK{next(UNIQUE)}",
                "From": self.local, "To": self.remote, "Call-ID": self.call_id,
                "CSeq": f"{next(self.numbers)} {method}", **headers},
            self.hop))

    def ask(self, method, *parts, **headers):
        return self.next_response(self.request(method, *parts, **headers))

    def acknowledge(self, response, *parts):
        same = {"Via": response["Via"]} if response.status >= 300 else {}
        self.request("ACK", *parts, CSeq=f"{response.number} ACK",
                     To=response["To"], **same)
        return response

    def invite(self, *parts, **headers):
        return self.acknowledge(self.ask("INVITE", *parts, **headers))

    def info(self, *parts, package=MSD):
        return self.ask("INFO", *parts, Info_Package=package,
                        Content_Disposition="Info-Package")

    def reply(self, request, status, *parts, tag=None, **headers):
        to = request["To"]
        if "tag=" not in to:
            to += f";tag={tag or self.tag}"
            self.call_id, self.hop = request["Call-ID"], request.origin
            self.local, self.remote = to, request["From"]
            self.target = request["Contact"].strip("<>")
        self.transmit(self.compose(
            [f"SIP/2.0 {status} Text",
             *(f"Via: {via}" for via in request.values("Via"))], parts,
            {"From": request["From"], "To": to, "CSeq": request["CSeq"],
             "Call-ID": request["Call-ID"], **headers}, request.origin))
        return request

    def sdp(self, types="8", *lines, port=None, host=HOST, before=()):
        """Returns it as a part. @before has the lines of other streams."""
        return "application/sdp", None, "\r\n".join([
            "v=0", f"o=- 1 {next(self.versions)} IN IP4 {HOST}", "s=-",
            f"c=IN IP4 {host}", "t=0 0", *before,
            f"m=audio {self.media.port if port is None else port} RTP/AVP"
            f" {types}", *lines, ""]).encode()

    def ecall(self, sdp=None, **headers):
        """Sends the INVITE of an NG eCall, and returns it."""
        parts = sdp or self.sdp(), msd_part(MSD_BYTES)
        return self.request("INVITE", *parts, **{
            "Recv_Info": MSD, "Accept": f"application/{CONTROL}+xml",
            "Allow": ALLOW, **headers})

    def make_ecall(self, sdp=None, **headers):
        return self.acknowledge(self.next_response(self.ecall(sdp, **headers)))

    def answer(self, invite, *parts, **headers):
        """Sends the 200, with an ack for any MSD, and returns the ACK."""
        acks = [ack_part(ref=invite.part_id)] if invite["Call-Info"] else []
        self.reply(invite, 200, *parts, *acks,
                   **{"Recv_Info": MSD, "Allow": ALLOW, **headers})
        return self.next_request("ACK")


class FarEndCase(LiveCase):
    def setUp(self):
        super().setUp()
        self.far_ends, self.live_tools = [], []

    def tearDown(self):
        """Whatever state a test has left its calls in, they end cleanly."""
        for far in self.far_ends:
            far.is_leaving = True
        running = [each for each in self.live_tools if not each.errors.closed]
        for live_tool in running:
            live_tool.process.terminate()
        for live_tool in running:
            status = live_tool.process.wait(PATIENCE)
            live_tool.finish(status if status in (1, -signal.SIGKILL) else 0)

    def psap(self, *arguments, **options):
        live_tool = super().psap(*arguments, **options)
        self.live_tools.append(live_tool)
        return live_tool

    def ivs(self, *arguments, **options):
        live_tool = super().ivs(*arguments, **options)
        self.live_tools.append(live_tool)
        return live_tool

    def vehicle_for(self, psap, **options):
        far = FarEnd(self, **options)
        far.hop = (HOST, psap.port)
        return far

    def called_by_ivs(self, *arguments, takes_tcp=False, suffix="", **options):
        """Returns ivs, its far end and its INVITE."""
        far = FarEnd(self, takes_tcp)
        ivs = self.ivs(f"sip:psap@{far.address}{suffix}", "--linger=600",
                       *arguments, **options)
        return ivs, far, far.next_request("INVITE")

    def connected(self, command, *arguments, **headers):
        """Returns psap or ivs in an NG eCall, its far end, and its SDP."""
        if command == "ivs":
            live_tool, far, invite = self.called_by_ivs(*arguments)
            far.answer(invite, far.sdp(), **headers)
            return live_tool, far, invite.sdp
        live_tool = self.psap(*arguments)
        far = self.vehicle_for(live_tool)
        return live_tool, far, far.make_ecall(**headers).sdp

    def await_warning(self, live_tool, text):
        self.wait_until(lambda: text in live_tool.stderr())

    @staticmethod
    def states(live_tool):
        return [line["state"] for line in live_tool.find("call")]
