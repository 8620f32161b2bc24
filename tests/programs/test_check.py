# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command check: each rule, on a device that is wrong in just that way."""

import hashlib
import json
import os
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

from capture_case import CaptureCase
from common import EXAMPLE, ROOT, main
from messages import ack_part, control_part, message, msd_part
from test_dialogs import BYTES, NG_CALL, UPDATE, over_udp

CAR = json.loads((ROOT / "examples/car.json").read_text())
HOSTILE = "<img src=x onerror=alert(1)>&'\""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes
                       if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


class Check(CaptureCase):
    def verdicts(self, *arguments, failing=()):
        lines = self.json_lines("check", *arguments, status=int(bool(failing)))
        self.assertEqual(len(lines), 17)
        self.assertEqual(
            [line["rule"] for line in lines if line["verdict"] == "fail"],
            list(failing), [line["detail"] for line in lines])
        self.assertTrue(all(line["detail"] and line["source"]
                            for line in lines))
        return {line["rule"] for line in lines if line["verdict"] == "pass"}

    def msd(self, name, **changes):
        return self.write(name, json.dumps({**CAR, **changes}))

    def test_a_good_call(self):
        self.write("truth", self.tool("msd", "decode", "-j", EXAMPLE).stdout)
        seen = {"msd-received", "msd-valid", "recent-locations", "version"}
        heard = {"push-length", "ivs-stops", "feedback-order"}
        told = {"automatic", "vehicle", "position", "timestamp"}
        self.assertEqual(self.verdicts(EXAMPLE), seen)
        self.assertEqual(self.verdicts("call.wav"), seen | heard)
        self.assertEqual(self.verdicts("up.raw"), seen | {"push-length"})
        self.assertEqual(self.verdicts("down.raw"), {"feedback-order"})
        self.assertEqual(self.verdicts("call.wav", "--expect=truth"),
                         seen | heard | told)
        self.assertEqual(
            self.verdicts(self.capture(over_udp(NG_CALL))),
            seen | {"resend", "sip-msd", "sip-ack", "sip-update"})
        for channel in ("amr-4.75,delay=500", "gsm,delay=200,noise=-35"):
            self.record("--channel", channel)
            self.assertLessEqual(heard, self.verdicts("call.wav"))

    def test_what_the_msd_says(self):
        self.msd("truth.json", timestamp=1000)
        for changes, failing in (
            ({}, None),
            ({"automatic": not CAR["automatic"]}, "automatic"),
            ({"vin": "1" * 17}, "vehicle"),
            ({"vehicle-type": "N3"}, "vehicle"),
            ({"propulsion": "cng"}, "vehicle"),
            ({"position-trusted": False}, "position"),
            ({"latitude": CAR["latitude"] + 0.00134}, None),
            ({"latitude": CAR["latitude"] + 0.00136}, "position"),
            ({"timestamp": 1060}, None),
            ({"timestamp": 1061}, "timestamp"),
            ({"timestamp": 939}, "timestamp"),
            ({"version": 2, "n1-latitude-delta": 0, "n2-latitude-delta": 0},
             "version"),
            ({"ncap-impact": "front"}, None),
            ({"additional-oid": "1.4.2", "additional-data": "7F"},
             "crash-data"),
        ):
            with self.subTest(changes):
                self.verdicts(self.msd("a", **{"timestamp": 1000, **changes}),
                              "-e", "truth.json",
                              failing=[failing] * bool(failing))
        self.verdicts("FF01", failing=["msd-valid"])
        self.verdicts(self.msd("a", automatic=False, ncap_impact="rear"),
                      failing=["crash-data"])
        self.verdicts(self.msd("a", version=2, **{"n1-latitude-delta": 0}),
                      failing=["recent-locations", "version"])
        self.write("truth.json", '{"latitude": 1}')
        self.assertFalse({"automatic", "vehicle", "position", "timestamp"}
                         & self.verdicts(EXAMPLE, "-e", "truth.json"))

    def test_distances_at_the_edges_of_the_map(self):
        for truth, sent, near in (
            ((0, 179.9995), (0, -179.9995), True),
            ((0, 179.999), (0, -179.999), False),
            ((89.9995, 10), (89.9995, -170), True),
            ((-89.999, 10), (-89.999, -170), False),
        ):
            with self.subTest(truth):
                self.msd("truth", latitude=truth[0], longitude=truth[1])
                self.verdicts(
                    self.msd("a", latitude=sent[0], longitude=sent[1]),
                    "-e", "truth", failing=["position"] * (not near))

    def test_sip(self):
        def changed(index, data):
            return [(time, side, data if at == index else old)
                    for at, (time, side, old) in enumerate(NG_CALL)
                    if data or at != index]

        def update(data):
            return changed(6, message("INFO", msd_part(data), number=2))

        invite, answer, request = (NG_CALL[at][2] for at in (0, 2, 4))
        later = UPDATE[:20] + b"\x11" + UPDATE[21:]
        for call, failing in (
            (changed(0, invite.replace(b"l-Info", b"l-Junk")), "sip-msd"),
            (changed(0, invite.replace(b"Recv-I", b"Junk-I")), "sip-msd"),
            (changed(2, answer.replace(b'"msd@', b'"xxx@')), "sip-ack"),
            (changed(2, message("INVITE", status=200)), "sip-ack"),
            (changed(2, message("INVITE", ack_part(), status=183)), "sip-ack"),
            (changed(2, None), None),
            (changed(4, request.replace(b"Info-Package:", b"Info-Baggage:")),
             "sip-update"),
            (changed(6, None), None),
            (changed(6, None) + [(20, 0, message("BYE"))], "sip-update"),
            (NG_CALL + [(8, 1, message(
                "INFO", control_part('<ack ref="2@car.example"/>'), number=6,
                by_psap=True))], "sip-update"),
            (update(BYTES), "resend"),
            (update(later), "resend"),
            (changed(0, message("INVITE", msd_part(UPDATE)))[:4], "resend"),
            ([(0, 0, message("INVITE"))], "msd-received"),
        ):
            with self.subTest(failing, call=len(call)):
                self.verdicts(self.capture(over_udp(call)),
                              failing=[failing] * bool(failing))

    def test_report_and_junit(self):
        name = HOSTILE + "\x1b\uffff.pcap"
        invite = message("INVITE", msd_part(BYTES, "<b>"), call="<i>")
        self.capture(over_udp([(0, 0, invite.replace(b"sip:car", b"sip:&"))]),
                     self.alaw(), name=name)
        self.tool("check", name, "call.wav", "gone.wav", "--junit=a.xml",
                  "--report=a.html", "-e", self.msd("truth"), status=1)
        suites = ElementTree.parse(self.folder / "a.xml").getroot()
        for suite in suites:
            for count, tag in (("tests", "testcase"), ("errors", "*/error"),
                               ("failures", "*/failure"),
                               ("skipped", "*/skipped")):
                self.assertEqual(int(suite.get(count)),
                                 len(suite.findall(tag)))
        self.assertEqual([suite.get("errors") for suite in suites], [*"0001"])
        self.assertIn(HOSTILE, suites[0].get("name"))
        self.check_page((self.folder / "a.html").read_text())
        with self.subTest("in a browser"):
            self.check_page(self.browse("a.html"))

    def check_page(self, html):
        page = Page(html)
        self.assertFalse(page.tags & {"img", "b", "i", "script", "link"})
        self.assertEqual(
            {link[:30] for link in page.links if link[0] != "#"},
            {"https://www.openstreetmap.org/"})
        for text in (HOSTILE, "no certification", "START x5", "N2", "lab",
                     hashlib.sha256(
                         (self.folder / "call.wav").read_bytes()).hexdigest()):
            self.assertIn(text, page.text)

    def browse(self, name):
        if not shutil.which("chromium"):
            self.skipTest("chromium is not installed")
        return subprocess.run(
            ["chromium", "--headless", "--disable-gpu", "--no-first-run",
             "--disable-background-networking", "--disable-component-update",
             "--host-resolver-rules=MAP * ~NOTFOUND",
             f"--user-data-dir={self.folder}/browser",
             *["--no-sandbox"] * (os.geteuid() == 0), "--dump-dom",
             (self.folder / name).as_uri()],
            check=True, capture_output=True, text=True, timeout=200).stdout

    def test_campaign_report(self):
        self.tool("campaign", "-n", "2", "-c", "gsm", "-c", "none,gain=-99",
                  "--mode=pull", "--report=a.html")
        page = Page((self.folder / "a.html").read_text())
        self.assertRegex(page.text,
                         r"(?s)gsm20100.0\s%1.3\d.*gain=-99200.0.*pull mode")
        self.assertIn("rect", page.tags)

    def test_bad_input(self):
        self.write("bad.json", '{"vim": 1}')
        for arguments, cause in (
            ((EXAMPLE, "-e", "bad.json"), 'did you mean "vin"'),
            (("bad.json",), 'did you mean "vin"'),
            ((EXAMPLE, "--report=no/a.html"), "cannot write"),
            (("gone.wav",), "No such file"),
        ):
            self.assertIn(cause, self.refusal("check", *arguments))


if __name__ == "__main__":
    main()
