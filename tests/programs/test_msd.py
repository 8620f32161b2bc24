# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command msd, and with it the files that location= takes."""

import json
from datetime import datetime, timezone

from common import EXAMPLE, ROOT, Case, main


class Msd(Case):
    def encode(self, fields):
        return self.tool(
            "msd", "encode", "-", input=json.dumps(fields)).stdout.strip()

    def decode(self, source):
        return self.json_lines("msd", "decode", source)[0]

    def test_public_messages(self):
        for entry in json.loads(self.vector("msd.json").read_text()):
            with self.subTest(entry["id"]):
                if entry["decoded"] is None:
                    error = self.refusal("msd", "decode", entry["hex"])
                    self.assertRegex(error, r"at bit \d+: .*truncated")
                    continue
                fields = self.decode(entry["hex"])
                self.assertEqual(self.encode(fields), entry["hex"])
                self.check_fields(fields, entry["decoded"])

    def check_fields(self, fields, known):
        for key in ("version", "message_id", "automatic", "test_call", "vin",
                    "position_trusted", "vehicle_type", "occupants"):
            self.assertEqual(fields.get(key.replace("_", "-")), known[key])
        for key in ("latitude", "longitude"):
            units = round(fields[key] * 3600000) if key in fields else None
            self.assertEqual(units or 2**31 - 1, known[key])
        self.assertEqual(fields.get("heading", 510), 2 * known["direction"])
        time = datetime.fromtimestamp(known["timestamp"], timezone.utc)
        self.assertEqual(fields.get("timestamp", "1970-01-01T00:00:00Z"),
                         time.strftime("%Y-%m-%dT%H:%M:%SZ"))
        self.assertEqual(
            fields["propulsion"].split(","),
            [kind for kind, there in known["propulsion"].items() if there])
        self.assertEqual(fields.get("additional-oid"),
                         (known["additional"] or {}).get("oid"))

    def test_crash_data(self):
        for oid, data, given in (
            ("8.1", "0832D28480", {
                "ncap-impact": "front", "ncap-range-limit": 125,
                "ncap-delta-v-x": -45, "ncap-delta-v-y": 10}),
            ("1.4.1", "712C00800C04", {
                "era-severity": 150, "era-diagnostics": "low-battery",
                "era-crash": "front"}),
            ("1.4.2", "1C45", {
                "era-crash": "front", "era-crash-false": "rollover",
                "era-coordinates": "pz90"}),
        ):
            with self.subTest(oid):
                opaque = {"additional-oid": oid, "additional-data": data}
                encoded = self.encode(opaque)
                fields = self.decode(encoded)
                self.assertEqual(fields, {**fields, **given})
                self.assertEqual(self.encode(fields), encoded)
                self.assertEqual(
                    self.encode({"additional-oid": oid, **given}), encoded)
        fields = self.decode(self.encode(
            {"ERA_CRASH": ["Front or side", "left"]}))
        self.assertEqual((fields["additional-oid"], fields["era-crash"]),
                         ("1.4.2", "left,front-or-side"))

    def test_crash_data_that_is_wrong(self):
        ncap = {"additional-oid": "8.1", "additional-data": "0832D28480"}
        broken = self.decode(self.encode({**ncap, "additional-data": "0832"}))
        self.assertIn("truncated", broken["additional-error"])
        self.assertEqual(self.decode(self.encode(broken)), broken)
        for fields, cause in (
            ({**ncap, "ncap-delta-v-x": 3}, "is 3, but must be -45"),
            ({**ncap, "ncap-rollover": False}, "must be absent"),
            ({**ncap, "era-severity": 3}, "no ERA-GLONASS block"),
            ({"additional-oid": "9", "ncap-impact": "rear"}, "no Euro NCAP"),
            ({"ncap-impact": "rear", "era-severity": 1}, "one block"),
            ({"ncap-impact": "roof"}, "among unknown, none"),
            ({"ncap-delta-v-y": 256}, "ncap-delta-v-y"),
            ({"era-crash": 3}, "among front"),
            ({"version": 1, "era-coordinates": "pz90"}, "1.4.2"),
        ):
            with self.subTest(cause):
                self.assertIn(cause, self.refusal(
                    "msd", "encode", "-", input=json.dumps(fields)))

    def test_text_has_no_padding(self):
        ends_in_zero = self.encode(
            {"additional-oid": "9", "additional-data": "0000"})
        for sent in (EXAMPLE, ends_in_zero, "FF01"):
            self.assertRegex(self.tool("call", "--msd", sent).stdout,
                             f"bytes +{sent}\n")

    def test_hand_written(self):
        fields = self.decode(ROOT / "examples/car.json")
        self.assertEqual(
            [fields[key] for key in ("latitude", "heading", "propulsion",
                                     "timestamp", "version", "message-id")],
            [48.1374, 270, "diesel,electric", "2024-05-17T08:30:00Z", 3, 1])
        self.assertEqual(
            self.encode({"Test_Call": True, "direction": 90, "latitude": None,
                         "timestamp": "2024-05-17T10:30:00+02:00",
                         "propulsion": {"petrol": True}}),
            self.encode({"test-call": True, "heading": 90,
                         "timestamp": 1715934600, "propulsion": "gasoline"}))

    def test_odd_values_survive_the_round_trip(self):
        odd = {
            "vehicle-type": "extension-5", "propulsion-false": "cng,other",
            "latitude-raw": -2**31, "longitude": -179.9999997222,
            "heading-raw": 200, "occupants-unknown": True,
            "additional-oid-raw": "81", "additional-data": "",
            "propulsion-extension": "", "structure-extension": "-,AB01,-",
            "message-extension": "FF,",
        }
        encoded = self.encode(odd)
        fields = self.decode(encoded)
        for key, value in odd.items():
            self.assertAlmostEqual(fields[key], value)
        self.assertEqual(self.encode(fields), encoded)

    def test_takes_what_decode_prints(self):
        for msd in (EXAMPLE, "FF".ljust(280, "0")):
            self.tool("call", "-m", msd, "-r", "c.wav")
            lines = self.tool("decode", "--json", "c.wav").stdout
            self.assertEqual(
                self.tool("msd", "encode", "-", input=lines).stdout.strip(),
                msd)

    def test_files_as_people_save_them(self):
        expected = self.decode(EXAMPLE)
        data = bytes.fromhex(EXAMPLE)
        as_json = json.dumps(expected, indent=2)
        array = ", ".join(map(hex, data))
        for contents in (
            data, data.ljust(140, b"\0"), data.hex(":"),
            data.hex(" ").encode("utf-16"),
            f"// caf\u00e9\r\nuint8_t msd[] = {{ {array} }};".encode("cp1252"),
            f"{{ {array} }}",
            as_json.replace("\n", "\r\n").encode("utf-8-sig"),
            f"// saved today\n{as_json}",
            as_json.encode("utf-16-be"), as_json.encode("utf-32"),
        ):
            with self.subTest(contents[:20]):
                self.assertEqual(self.decode(self.write("f", contents)),
                                 expected)

    def test_errors_name_the_key(self):
        for text, cause in (
            ('{"latitude": 91}', '"latitude" is 91, but must be a number from '
                                 '-90 to 90'),
            ('{"latitude": "48,1"}', '"latitude" is "48,1"'),
            ('{"lattitude": 1}', 'did you mean "latitude"'),
            ('{"occupants": 1.5}', "whole number from 0 to 255"),
            ('{"vin": "ECALLEXAMPLEO2020"}', "other than I, O and Q"),
            ('{"timestamp": "17.05.2024"}', "ISO 8601"),
            ('{"propulsion": ["steam"]}', "gasoline, diesel"),
            ('{"version": 2, "vehicle-type": "SA"}', '"vehicle-type"'),
            ('{"automatic": "yes"}', "true or false"),
            ('{"direction": "north"}', '"direction"'),
            ('{"additional-data": "01"}', '"additional-oid" is missing'),
            ('{"heading": 1, "heading": 2}', "given twice"),
            ('{"latitude": 18446744073709551615}', "digits"),
            ('{"vin": ', "not valid JSON"),
            ('```json\n{"heading": 2}\n```', "not valid JSON"),
            ('{"heading": 2} {"occupants": 4}', "one object"),
            ('{"a":' + "[" * 50000, "one flat object"),
            ('{"additional-oid": "1", "additional-data": "%s"}' % ("0" * 220),
             "140 bytes"),
            (" " * 70000, "too large"),
            ("\x01" * 141, "too long"),
            ("", "empty"),
        ):
            with self.subTest(cause):
                self.assertIn(
                    cause, self.refusal("msd", "encode", "-", input=text))


if __name__ == "__main__":
    main()
