# SPDX-License-Identifier: LGPL-2.1-or-later
"""The commands psap and ivs, against a far end that the tests write."""

import random
import re
import select
import socket

from captures import stream
from common import EXAMPLE, main
from live import HOST, LiveCase, Peer, header, status_of, udp_socket
from messages import ack_part, body_of, control_part, message, msd_part, sdp

BYTES = bytes.fromhex(EXAMPLE)
NOWHERE = (HOST, 9)


def rtp_port(response):
    return int(re.search(rb"m=audio (\d+)", response)[1])


class Answering(LiveCase):
    def connect(self, *arguments):
        self.live_tool = self.psap(*arguments)
        self.peer, self.rtp = Peer(self, self.live_tool.port), udp_socket()
        self.addCleanup(self.rtp.close)
        self.media = self.rtp.getsockname()

    def invite(self, *parts, answer=(), **options):
        response = self.peer.ask(message("INVITE", *parts, **options))
        self.peer.send(message("ACK", *answer, **options))
        return response

    def hears(self, kind):
        """Whether RTP of that payload type, or any, keeps coming."""
        while select.select([self.rtp], [], [], 0)[0]:
            self.rtp.recv(2000)
        if kind is None:
            return bool(select.select([self.rtp], [], [], 0.3)[0])
        return any(self.rtp.recv(2000)[1] & 127 == kind for _ in range(200))

    def test_offers(self):
        self.connect()
        video = b"m=video 9 RTP/AVP 31\r\n"
        kind, _, text = sdp(
            self.media, "110 111 101 8", "rtpmap:110 EVS/16000",
            "rtpmap:111 AMR-WB/16000", "fmtp:111 mode-set=0,2")
        response = self.invite(
            (kind, None, text.replace(b"m=audio", video + b"m=audio")))
        self.assertRegex(
            response, rb"(?s)m=video 0 .*m=audio \d+ RTP/AVP 111\r"
            rb".*octet-align=0;mode-set=0,2\r")
        self.assertEqual(len(self.rtp.recv(2000)), 12 + 33)
        for name, media in (("evs", sdp(NOWHERE, "99", "rtpmap:99 EVS/16000")),
                            ("srtp", sdp(NOWHERE, profile="RTP/SAVP"))):
            response = self.invite(media, msd_part(BYTES), call=name)
            self.assertRegex(response, b'(?s)^SIP/2.0 488.*received="true"')
        self.assertIn(b"RTP/AVP 8 0", self.invite(
            call="late", answer=[sdp(self.media, "3")]))
        self.assertTrue(self.hears(3))

    def test_hold_and_change_of_codec(self):
        self.connect()
        port = rtp_port(self.invite(sdp(self.media)))
        self.assertTrue(self.hears(8))
        for number, hold in enumerate((
                sdp(self.media, "8", "sendonly"), sdp(("0.0.0.0", 9)))):
            response = self.invite(hold, number=2 + 2 * number)
            self.assertIn(b"a=recvonly", response)
            self.hears(None)
            self.assertFalse(self.hears(None))
            response = self.invite(sdp(self.media, "0"), number=3 + 2 * number)
            self.assertEqual(rtp_port(response), port)
            self.assertTrue(self.hears(0))
        self.assertEqual(
            status_of(self.invite(sdp(self.media, "4"), number=9)), 488)
        self.assertTrue(self.hears(0))

    def test_behind_a_nat(self):
        self.connect("--advertise=192.0.2.8:5555", "--rtp-ports=21001-21900")
        response = self.invite(sdp(NOWHERE))
        self.assertRegex(
            response, b"(?s)Contact: <sip:ecall@192.0.2.8:5555>.*"
            rb"c=IN IP4 192.0.2.8.*m=audio 21\d\d[02468] ")
        for packet in stream([bytes(160)] * 3, 8):
            self.rtp.sendto(packet.bytes(), (HOST, rtp_port(response)))
        self.assertTrue(self.hears(8))
        self.live_tool.type("hangup")
        self.peer.expect("^BYE sip:car@car.example")

    def test_requests_and_limits(self):
        self.connect("--max-calls=1", "--max-seconds=3")
        large = ("text/plain", None, b"a" * 40000)
        for number, (data, status) in enumerate((
            (message("OPTIONS").replace(b";tag=psap", b""), 200),
            (message("OPTIONS"), 481), (message("MESSAGE"), 405),
            (message("BYE"), 481), (message("INVITE", number=2), 481),
            (message("INVITE", large), 413),
            (message("INVITE").replace(b"Allow:", b"Require:"), 420),
        )):
            data = data.replace(b"Call-ID: one", b"Call-ID: %d" % number)
            self.assertEqual(status_of(self.peer.ask(data)), status)
        self.peer.ask(message("INVITE", sdp(self.media)))
        cancel = message("INVITE").replace(b"INVITE urn", b"CANCEL urn")
        self.assertEqual(status_of(self.peer.ask(
            cancel.replace(b"1 INVITE", b"1 CANCEL"))), 481)
        self.peer.send(message("ACK"))
        self.assertRegex(self.invite(sdp(NOWHERE), call="two"),
                         b"(?s)^SIP/2.0 503.*Retry-After")
        self.assertEqual(
            status_of(self.peer.ask(message("OPTIONS", number=2))), 200)
        self.peer.answer(self.peer.expect("^BYE"), 200)
        self.live_tool.wait("call", detail="it has reached --max-seconds")

    def test_text_of_a_caller_stays_text(self):
        self.connect("--store=calls")
        name = '../../"a!b'
        response = self.invite(
            sdp(self.media), msd_part(BYTES[:9], '\x1b[2J"&<'), call=name)
        self.assertIn(b'received="false" ref="?[2J&quot;&amp;&lt;"', response)
        self.assertEqual(self.live_tool.wait("msd")["call"], name)
        self.assertEqual(len(list(self.folder.glob("calls/2*/msd-1.bin"))), 1)

    def test_damaged_messages_harm_no_call(self):
        self.connect("--max-calls=5")
        self.invite(sdp(self.media))
        chance = random.Random(3)
        with udp_socket() as stranger:
            for number in range(600):
                data = bytearray(message(
                    "INVITE", sdp(NOWHERE), msd_part(BYTES), call=number))
                for _ in range(3):
                    at = chance.randrange(len(data))
                    data[at:at + chance.randrange(4)] = chance.choice(
                        (b"", b"\0", b"\r\n", b";", b"<", b"%", b" "))
                stranger.sendto(data, (HOST, self.live_tool.port))
                if number % 50 == 0:
                    with socket.create_connection(
                            (HOST, self.live_tool.port)) as connection:
                        connection.sendall(data + chance.randbytes(999))
                    self.peer.ask(message("OPTIONS", number=2 + number))
        self.assertTrue(self.hears(8))
        self.live_tool.finish(interrupt=True)


class Calling(LiveCase):
    def dial(self, *arguments):
        self.peer = Peer(self)
        self.live_tool = self.ivs(
            f"sip:a@{HOST}:{self.peer.own_port}", *arguments)
        return self.peer.expect("^INVITE")

    def test_cancel(self):
        invite = self.dial("--max-seconds=2")
        self.peer.answer(invite, 180)
        self.peer.answer(self.peer.expect("^CANCEL"), 200)
        self.peer.answer(invite, 487)
        self.peer.expect("^ACK")
        self.live_tool.finish(1)

    def test_answer_crosses_the_cancel(self):
        invite = self.dial()
        self.peer.answer(invite, 180)
        self.live_tool.type("hangup")
        self.peer.expect("^CANCEL")
        self.peer.answer(invite, 200, *body_of([sdp(NOWHERE)]))
        self.peer.answer(self.peer.expect("^BYE"), 200)
        self.live_tool.finish(1)

    def test_refusals(self):
        for status, received, result in (
                (486, "true", 0), (486, "false", 1), (302, None, 1)):
            invite = self.dial()
            ref = re.search("cid:(.*?)>", header(invite, "Call-Info"))[1]
            parts = [ack_part(received, ref)] * bool(received)
            self.peer.answer(invite, status, *body_of(parts))
            self.live_tool.finish(result)
            self.live_tool.wait("call", detail=f"{status} Text")

    def test_requests_of_the_answering_point(self):
        invite = self.dial("--linger=60")
        route = f"<sip:{HOST}:{self.peer.own_port};lr;mark>"
        headers, body = body_of([sdp(NOWHERE), ack_part()])
        self.peer.answer(
            invite, 200, [*headers, f"Record-Route: {route}"], body)
        self.assertEqual(header(self.peer.expect("^ACK"), "Route"), route)
        request = message(
            "INFO", control_part('<request action="honk"/>'), by_psap=True,
            call=header(invite, "Call-ID")).replace(b"tag=psap", b"tag=far")
        tag = re.search(r"tag=\w+", header(invite, "From"))[0].encode()
        self.peer.ask(request.replace(b"tag=car", tag))
        refusal = self.peer.expect('^INFO.*"honk" success="false"')
        self.peer.answer(refusal, 500)
        self.live_tool.type("list")
        self.live_tool.wait("call", state="up")


if __name__ == "__main__":
    main()
