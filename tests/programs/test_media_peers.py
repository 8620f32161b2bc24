# SPDX-License-Identifier: LGPL-2.1-or-later
"""The commands psap and ivs, against a softphone and a media relay."""

import json
import os
import subprocess
import tempfile
import time
import wave
from pathlib import Path

from common import BUILD, VIN, RecordedCase, main
from live import HOST, PATIENCE, QUIET, free_port, udp_socket
from peer_case import PEERS, PeerCase

NO_OUTSIDE_ROUTE = BUILD / "tests/programs/libno-outside-route.so"


class Linphone:
    """A linphonec that answers every call, and has a file for a microphone."""

    def __init__(self, case, samples):
        self.case = case
        home = Path(tempfile.mkdtemp(dir=case.folder))
        # It does not start without the folder for its databases.
        (home / ".local/share/linphone").mkdir(parents=True)
        with wave.open(str(home / "play.wav"), "wb") as recording:
            recording.setparams((1, 2, 8000, 0, "NONE", ""))
            recording.writeframes(samples)
        port = free_port()
        self.address = f"sip:phone@{HOST}:{port}"
        (home / "linphonerc").write_text(
            f"[sip]\nsip_port={port}\ncontact={self.address}\n"
            f"[rtp]\naudio_rtp_port={port + 2}\n")
        self.log = home / "log"
        with self.log.open("w") as log:
            self.process = case.start(
                "linphonec", "-a", "-b", PEERS / "linphonerc",
                "-c", home / "linphonerc", stdin=subprocess.PIPE, stdout=log,
                stderr=log, text=True, env={
                    **case.private_environment({"PATH": os.environ["PATH"]}),
                    "HOME": str(home),
                    "ALSA_CONFIG_PATH": os.devnull,
                    "LD_PRELOAD": str(NO_OUTSIDE_ROUTE)})
        self.type("soundcard use files")
        self.type(f"play {home}/play.wav")
        case.wait_for_port(port)

    def wait(self, text, count=1):
        deadline = time.monotonic() + PATIENCE
        while (log := self.log.read_text(errors="replace")).count(
                text) < count:
            self.case.assertTrue(
                self.process.poll() is None and time.monotonic() < deadline,
                f"linphonec did not say {text!r}: {log[-2000:]}")
            time.sleep(0.05)

    def type(self, command):
        """Returns when linphonec has echoed the command."""
        print(command, file=self.process.stdin, flush=True)
        self.wait(command + "\n")

    def call(self, psap):
        self.type(f"call sip:a@{psap.address}")
        self.wait("Media streams established")


class Softphone(PeerCase, RecordedCase):
    SILENCE = bytes(16000)

    def test_plays_an_uplink_and_holds(self):
        psap = self.psap("--calls=1")
        phone = Linphone(self, self.uplink.tobytes())
        phone.call(psap)
        self.assertEqual(psap.wait("msd", via="in-band")["vin"], VIN)
        phone.type("pause")
        phone.wait("is now paused")
        phone.type("resume")
        phone.wait("Media streams established", 2)
        phone.type("terminate")
        psap.finish()
        calls = psap.find("call")
        self.assertEqual(calls[-1]["detail"], "the far end hung up")
        self.assertEqual([call["state"] for call in calls],
                         ["begun", "connected", "held", "resumed", "ended"])

    def test_plays_a_downlink(self):
        # The first three seconds end before the ACK, so none can be heard.
        phone = Linphone(self, self.downlink[:3 * 8000].tobytes())
        ivs = self.ivs(phone.address, "--via=in-band", "--linger=60")
        ivs.wait("start", direction="received")
        ivs.wait("msd", direction="sent", via="in-band")
        ivs.type("hangup")
        ivs.finish(1)
        phone.wait("ended (No error)")

    def test_answers_a_multipart_invite_without_sdp(self):
        phone = Linphone(self, self.SILENCE)
        ivs = self.ivs(phone.address)
        ivs.finish(1)
        self.assertIn("no SDP", ivs.wait("call", state="ended")["detail"])

    def test_is_called_back(self):
        psap = self.psap()
        phone = Linphone(self, self.SILENCE)
        phone.call(psap)
        phone.type("terminate")
        psap.wait("call", number=1, state="ended")
        # The From of linphonec has no port. Only its Contact leads back to it.
        psap.type("call-back")
        psap.wait("call", number=2, state="connected")
        phone.wait("Media streams established", 2)
        psap.type("hangup")
        phone.wait("ended (No error)", 2)
        psap.finish(interrupt=True)


class MediaRelay(PeerCase):
    def rtpengine(self):
        """Returns its control port. It has media ports for one call."""
        port, media = free_port(), free_port()
        # Debian's configuration file would have it listen on every interface.
        # A negative table keeps it from using its kernel module.
        self.start(
            "rtpengine", "--config-file=none", "--table=-1", "--foreground",
            "--log-stderr", f"--interface={HOST}",
            f"--listen-ng={HOST}:{port}", f"--port-min={media}",
            f"--port-max={media + 3}", "--num-threads=1", **QUIET,
            env=self.private_environment({"PATH": os.environ["PATH"]}))
        self.wait_for_port(port)
        return port

    def ask(self, engine, request):
        # A cookie that rtpengine has seen before gets the same reply again.
        cookie = os.urandom(8).hex()
        with udp_socket() as control:
            control.sendto(
                f"{cookie} {json.dumps(request)}".encode(), (HOST, engine))
            reply = json.loads(control.recv(65536).partition(b" ")[2])
        self.assertEqual(reply["result"], "ok", reply)
        return reply

    def ends_heard(self, engine, protocol):
        """Counts the ends of the call that rtpengine has had packets from."""
        [call] = self.ask(engine, {"command": "list"})["calls"]
        ends = self.ask(engine, {"command": "query", "call-id": call})["tags"]
        return sum(
            any(protocol in stream["flags"] and stream["stats"]["packets"] > 0
                for media in end["medias"] for stream in media["streams"])
            for end in ends.values())

    def test_rtpengine(self):
        def check(codec):
            flags = "ICE=remove"
            if codec != "PCMA":
                flags += f" codec-mask=all codec-transcode={codec}"
            engine = self.rtpengine()
            proxy = self.kamailio(
                PEERS / "media-relay.cfg", "-A", f'OFFER="{flags}"',
                "-A", f'ENGINE="udp:{HOST}:{engine}"')
            psap = self.psap("--calls=1")
            ivs = self.ivs(f"sip:a@{psap.address}", "--proxy", proxy,
                           "--via=in-band", "--codec=pcma", "--linger=60")
            for end, name in (ivs, "PCMA"), (psap, codec):
                self.assertIn(name, end.wait(
                    "call", state="connected")["detail"].upper())
            self.assertEqual(psap.wait("msd", via="in-band")["vin"], VIN)
            ivs.wait("done", result="ok")
            self.assertEqual(self.ends_heard(engine, "RTP"), 2)
            self.wait_until(lambda: self.ends_heard(engine, "RTCP") == 2)
            ivs.finish(interrupt=True)
            psap.finish()
            psap.wait("call", detail="the far end hung up")

        self.side_by_side(check, ["PCMA", "G722", "GSM"])


if __name__ == "__main__":
    main()
