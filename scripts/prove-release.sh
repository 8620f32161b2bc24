#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Proves, outside the checkout, that what is committed can be shipped: a call
# runs from the Debian packages, and from another meson project that pulls this
# one in. The packages are unpacked into a scratch root, so no root is needed.
# They are left in build/packages.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'status=$?; ((status == 0)) || tail -n 40 "$scratch/log" >&2; rm -rf "$scratch"' EXIT
cd "$scratch"
exec 3>&1 >log
unset GST_PLUGIN_PATH GST_ECALL_TABLES
export GST_REGISTRY=$scratch/registry.bin XDG_DATA_HOME=$scratch/data XDG_DATA_DIRS=$scratch/data
vin=ECALLEXAMPLE02020

step() { echo "== $*" >&3; }

# Passes if the command succeeds and prints the text.
expect() {
  local text=$1 output
  shift
  output=$("$@")
  echo "$output"
  [[ $output == *"$text"* ]]
}

step "Debian packages"
git clone -q "$checkout" source
(cd source && dpkg-buildpackage -b -uc -us 2>&1)
mkdir -p "$checkout/build/packages"
cp ./*.deb "$checkout/build/packages"
for package in ./*.deb; do dpkg-deb -x "$package" root; done
rm -rf source

step "a call from the packages"
libdir=$scratch/root/usr/lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)
expect $vin env GST_PLUGIN_PATH="$libdir/gstreamer-1.0" gst-launch-1.0 -m \
  ecallivssrc location="$checkout/examples/car.json" ! amrnbenc ! amrnbdec ! ecallpsapsink \
  ecallfeedbacksrc ! amrnbenc ! amrnbdec ! ecallivssink
expect $vin root/usr/bin/gst-ecall-1.0 call
test -s root/usr/share/man/man1/gst-ecall-1.0.1.gz
read -ra flags < <(PKG_CONFIG_SYSROOT_DIR=$scratch/root PKG_CONFIG_PATH=$libdir/pkgconfig \
  pkg-config --cflags --libs ecall)
cc "$checkout/examples/core-call.c" "${flags[@]}" -o core-call
expect $vin env LD_LIBRARY_PATH="$libdir" ./core-call

step "libecall exports its headers' functions and no more"
diff <(nm -D --defined-only "$libdir/libecall.so.0" | awk '{ print $3 }' | sort) \
  <(cat root/usr/include/ecall/*.h | tr '\n' ' ' | grep -oP 'ECALL_API [^;(#]*\b\Kecall_\w+(?= \()' | sort)

step "a subproject with a static plugin and compiled-in tables"
cp -r "$checkout/tests/consumer" consumer
cp "$checkout/examples/core-call.c" consumer
mkdir consumer/subprojects
printf '[wrap-git]\nurl = file://%s\nrevision = HEAD\n' "$checkout" >consumer/subprojects/gst-ecall.wrap
PYTHONPATH=$checkout/tests/programs python3 -Bc \
  'import common; print(common.table_file(common.made_up_tables()))' >consumer/rom.c
meson setup consumer/build consumer -Dgst-ecall:tables=rom.c -Dgst-ecall:tool=disabled \
  -Dgst-ecall:opencore-amr=disabled -Dgst-ecall:json=disabled
ninja -C consumer/build
expect "tables=(string)compiled" consumer/build/static-call

step "a subproject with the core alone"
PKG_CONFIG_LIBDIR=/nonexistent meson setup consumer/core consumer -Dgst-ecall:plugin=disabled
ninja -C consumer/core
expect $vin consumer/core/core-call
step "all proved"
