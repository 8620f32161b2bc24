# SPDX-License-Identifier: LGPL-2.1-or-later
"""The bins on null sinks of real sound servers, which listen on Unix sockets
in the test's own folder. The car has four devices, and the PSAP two."""

import os
import re
import subprocess

from common import EXAMPLE, VIN, main, plugin_environment
from live import PATIENCE, QUIET, LiveCase

SINKS = ("cabin", "speaker", "up", "down")
CAR_AUDIO = "audio/x-raw,format=S16LE,rate=48000,channels=2"

PIPEWIRE_CONFIG = """
context.properties = {
  core.daemon = true core.name = pipewire-0 support.dbus = false
}
context.spa-libs = {
  audio.convert.* = audioconvert/libspa-audioconvert
  support.* = support/libspa-support
}
context.modules = [ %s ]
context.objects = [ %s ]
""" % (
    " ".join(f"{{ name = libpipewire-module-{name} }}" for name in (
        "protocol-native", "metadata", "spa-node-factory", "client-node",
        "access", "adapter", "link-factory", "session-manager")),
    " ".join(
        f"{{ factory = adapter args = {{ node.name = {name}"
        " factory.name = support.null-audio-sink media.class = Audio/Sink"
        " audio.position = [ FL FR ] } }" for name in SINKS))

# Only the policy that links streams: nothing that looks for real devices.
WIREPLUMBER_CONFIG = """
context.properties = { wireplumber.script-engine = lua-scripting }
context.spa-libs = {
  audio.convert.* = audioconvert/libspa-audioconvert
  support.* = support/libspa-support
}
context.modules = [ %s ]
wireplumber.components = [
  { name = libwireplumber-module-lua-scripting, type = module }
  { name = libwireplumber-module-metadata, type = module }
  { name = policy.lua, type = config/lua }
]
""" % " ".join(f"{{ name = libpipewire-module-{name} }}" for name in (
    "protocol-native", "client-node", "adapter", "metadata",
    "session-manager"))


class SoundServers(LiveCase):
    def launch_end(self, description):
        end = self.start(
            "timeout", str(PATIENCE), "gst-launch-1.0", "-m",
            *description.split(), text=True,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            env=dict(self.environment, LC_ALL="C", GST_ECALL_TABLES="lab"))
        self.addCleanup(end.stdout.close)
        return end

    def read_until(self, end, text):
        seen = ""
        for line in end.stdout:
            seen += line
            self.assertNotIn("result=(string)timeout", line, seen[-3000:])
            if text in line:
                return line
        self.fail(seen[-3000:])

    def expect_call(self, source, sink):
        psap = self.launch_end(
            f"ecallpsap name=end t4=0 {source % 'up'} ! end.recv_sink"
            f" end.send_src ! {sink % 'down'}")
        self.read_until(psap, "New clock")
        ivs = self.launch_end(
            f"ecallivs name=end msd={EXAMPLE} pushes=0 t5=20000"
            f" {source % 'cabin'} ! {CAR_AUDIO} ! end.send_sink"
            f" end.send_src ! {CAR_AUDIO} ! {sink % 'up'}"
            f" {source % 'down'} ! {CAR_AUDIO} ! end.recv_sink"
            f" end.recv_src ! {CAR_AUDIO} ! {sink % 'speaker'}")
        self.assertIn("GstSystemClock", self.read_until(ivs, "New clock"))
        self.assertIn("(string)ok", self.read_until(ivs, "ecall-done"))
        self.read_until(ivs, "muted=(boolean)false")
        self.assertIn(VIN, self.read_until(psap, "ecall-msd"))

        # What is said in the cabin now reaches the uplink.
        self.launch_end(
            f"audiotestsrc is-live=true ! {CAR_AUDIO} ! {sink % 'cabin'}")
        listener = self.launch_end(
            f"{source % 'up'} ! {CAR_AUDIO} ! level ! fakesink async=false")
        self.assertTrue(any(re.search(r"rms=\S*< -[0-9]\.", line)
                            for line in listener.stdout))

    def test_pulseaudio(self):
        self.environment = self.start_pulseaudio(plugin_environment(), *SINKS)
        self.expect_call("pulsesrc device=%s.monitor",
                         "pulsesink device=%s slave-method=none")

    def test_pipewire(self):
        plugins = os.environ["GST_PLUGIN_SYSTEM_PATH_1_0"]
        if not os.path.exists(f"{plugins}/libgstpipewire.so"):
            self.skipTest("GStreamer's PipeWire plugin is not installed")
        if not os.path.exists("/usr/share/wireplumber/policy.lua.d"):
            self.skipTest("WirePlumber 0.4 is not installed")
        self.environment = self.private_environment(plugin_environment())
        self.start("pipewire", "-c", self.folder / self.write(
            "server.conf", PIPEWIRE_CONFIG), env=self.environment, **QUIET)
        self.wait_until((self.folder / "pipewire-0").exists)
        self.start("wireplumber", "-c", self.folder / self.write(
            "policy.conf", WIREPLUMBER_CONFIG), env=self.environment, **QUIET)
        self.expect_call(
            "pipewiresrc target-object=%s stream-properties="
            "p,media.type=Audio,stream.capture.sink=(string)true",
            "pipewiresink target-object=%s stream-properties="
            "p,media.type=Audio,node.latency=(string)480/48000")


if __name__ == "__main__":
    main()
