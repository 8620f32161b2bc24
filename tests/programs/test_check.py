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
from captures import CAR as CAR_END, ip
from common import EXAMPLE, ROOT, main
from messages import ack_part, control_part, message, msd_part, request_part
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
        self.assertEqual(len(lines), 20)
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
        heard = {"push-length", "start-answered", "ivs-stops",
                 "feedback-order"}
        told = {"automatic", "vehicle", "position", "timestamp", "expected"}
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
        self.write("truth.json", json.dumps({"timestamp": 1000, **{
            key: CAR[key] for key in (
                "automatic", "vin", "vehicle-type", "propulsion", "latitude",
                "longitude")}}))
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
        self.verdicts(self.msd("a", timestamp=None), failing=["timestamp"])
        self.verdicts("FF01", failing=["msd-valid"])
        self.verdicts(self.msd("a", automatic=False, ncap_impact="rear"),
                      failing=["crash-data"])
        self.verdicts(self.msd("a", version=2, **{"n1-latitude-delta": 0}),
                      failing=["recent-locations", "version"])
        self.write("truth.json", '{"latitude": 1}')
        self.assertFalse(
            {"automatic", "vehicle", "position", "timestamp"} & self.verdicts(
                EXAMPLE, "-e", "truth.json", failing=["expected"]))

    def test_every_key_of_expect_is_compared(self):
        step = 1 / 36000
        for truth, sent, holds in (
            ({"test-call": False}, {"test-call": True}, False),
            ({"Test_Call": True}, {"test-call": True}, True),
            ({"message-id": 2}, {}, False),
            ({"version": 2}, {}, False),
            ({"position-trusted": False}, {}, False),
            ({"occupants": 3}, {"occupants": 2}, False),
            ({"occupants": 2}, {"occupants": None}, False),
            ({"occupants": 255}, {"occupants": 255}, True),
            ({"occupants": 255}, {"occupants": 2}, False),
            ({"occupants-unknown": False}, {"occupants": 255}, False),
            ({"occupants-unknown": False}, {"occupants": 2}, True),
            ({"heading": 271}, {"heading": 270}, True),
            ({"heading": 271}, {"heading": 274}, False),
            ({"heading-raw": 255}, {}, False),
            ({"heading-raw": 255}, {"heading": None}, True),
            ({"timestamp": 0}, {}, False),
            ({"direction": 359}, {"heading": 0}, True),
            ({"direction": 90}, {"heading": 0}, False),
            ({"n1-latitude-delta": 10.6 * step},
             {"n1-latitude-delta": 10 * step}, True),
            ({"n1-latitude-delta": 10.6 * step},
             {"n1-latitude-delta": 12 * step}, False),
            ({"longitude": CAR["longitude"]}, {}, True),
            ({"propulsion-false": []}, {}, True),
            ({"propulsion-false": []}, {"propulsion-false": "cng"}, False),
            ({"ncap-impact": "rear"}, {"ncap-impact": "front"}, False),
            ({"ncap-impact": "rear"},
             {"ncap-impact": "rear", "ncap-delta-v-x": 9}, True),
            ({"era-crash": ["left"]}, {}, False),
            ({"additional-oid": "1.2", "additional-data": "0a"},
             {"additional-oid": "1.2", "additional-data": "0B"}, False),
        ):
            with self.subTest(truth, sent=sent):
                passed = self.verdicts(
                    self.msd("a", **sent), "-e",
                    self.write("truth", json.dumps(truth)),
                    failing=["expected"] * (not holds))
                self.assertEqual("expected" in passed, holds)
        # The id of --expect is that of the first MSD.
        self.write("truth", '{"message-id": 1}')
        self.assertIn("expected", self.verdicts(
            self.capture(over_udp(NG_CALL)), "-e", "truth"))
        for truth in ("truth", self.write("nothing", "{}")):
            lines = self.json_lines("check", "down.raw", "-e", truth, status=1)
            self.assertEqual(
                [line["rule"] for line in lines if line["verdict"] == "error"],
                ["expected"])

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
        third = bytes.fromhex(self.tool("msd", "encode", self.write(
            "third", self.tool("msd", "decode", "-j", EXAMPLE).stdout.replace(
                '"message-id":1', '"message-id":3'))).stdout)
        denied = changed(2, answer.replace(b'"true"', b'"0"   '))[:4]
        unasked = [(time, side, data) for at, (time, side, data)
                   in enumerate(NG_CALL) if at not in (4, 5)]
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
            (changed(6, None)[:6] + [(20, 0, message("BYE"))], "sip-update"),
            (NG_CALL[:4] + [(0.5, 1, message(
                "INFO", request_part(), number=4, by_psap=True))]
             + NG_CALL[4:], "sip-update"),
            (unasked[:5] + [(20, 0, message("BYE"))], "sip-update"),
            (update(third), "resend"),
            (changed(5, message("INFO", status=469, number=5, by_psap=True))
             [:6], "sip-update"),
            (changed(5, message("INFO", status=503, number=5, by_psap=True))
             [:6] + [(20, 0, message("BYE"))], None),
            (NG_CALL[:7] + [(7.3, 0, message(
                "INFO", msd_part(UPDATE, "2@car.example"), number=3)),
                (20, 0, message("BYE"))], None),
            (denied, "msd-acknowledged"),
            (denied + [
                (1, 0, message("INFO", msd_part(BYTES, "2@a"), number=2)),
                (2, 1, message("INFO", ack_part(ref="2@a"), by_psap=True))],
             None),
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

    def test_a_refused_call_is_an_error(self):
        def refused(*parts, status):
            return self.capture(over_udp(NG_CALL[:2] + [
                (1, 1, message("INVITE", *parts, status=status))]))

        for parts in ([], [ack_part()]):
            [line, *_] = self.json_lines(
                "check", refused(*parts, status=404), status=1)
            self.assertEqual((line["verdict"], line["detail"]),
                             ("error", "the INVITE is refused with 404"))
        for status in (486, 600, 603):
            self.verdicts(refused(ack_part(), status=status))

    def test_a_capture_that_lacks_a_message_blames_nobody(self):
        call = NG_CALL[:7] + [(7.3, 1, message("INFO", status=200, number=2)),
                              (20, 0, message("BYE", number=3))]
        self.verdicts(self.capture(over_udp(call)))
        for missing in ([4], [6], [1, 2, 4, 5, 7]):
            with self.subTest(missing):
                lines = self.json_lines("check", self.capture(over_udp(
                    step for at, step in enumerate(call) if at not in missing
                )), status=1)
                self.assertEqual(
                    [(line["rule"], line["verdict"]) for line in lines
                     if line["verdict"] in ("fail", "error")],
                    [("sip-update", "error")])

    def test_unread_packets_excuse_only_their_own_call(self):
        call = over_udp([(0, 0, message("INVITE"))])
        for source, verdict in ((("198.51.100.1",), "fail"),
                                (CAR_END, "skip")):
            with self.subTest(verdict):
                esp = ip(source, ("198.51.100.2",), 50, bytes(64))
                lines = self.json_lines(
                    "check", self.capture(call, [(1, esp)]), status=1)
                self.assertIn(("msd-received", verdict), [
                    (line["rule"], line["verdict"]) for line in lines])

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
