# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash
# The packages that each of ./run's commands needs, and their installation.

declare -A package_groups=(
  [build]="gcc libc6-dev meson ninja-build pkg-config libgstreamer1.0-dev
    libgstreamer-plugins-base1.0-dev libjson-glib-dev libopencore-amrnb-dev libpcap-dev libarchive-dev
    libsofia-sip-ua-glib-dev libxml2-dev gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good gstreamer1.0-plugins-bad"
  [test]="g++ libgsm1-dev libopus-dev libopencore-amrwb-dev libvo-amrwbenc-dev codec2-examples espeak-ng
    python3-gi gir1.2-gstreamer-1.0 gstreamer1.0-libav libbcg729-0 tshark
    sip-tester baresip-core kamailio linphone-cli rtpengine-daemon"
  [lint]="clang-format clang-tidy shellcheck flake8 mypy"
  [browser]="chromium"
  [cross]="qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross gcc-arm-linux-gnueabihf
    libc6-dev-armhf-cross gcc-s390x-linux-gnu libc6-dev-s390x-cross gcc-arm-none-eabi
    libnewlib-arm-none-eabi"
  [package]="build-essential debhelper fakeroot git"
  [bench]="libitpp-dev"
  [fuzz]="clang libclang-rt-dev"
  [train]="python3-numpy python3-torch libopenblas0-pthread"
)

# Each has a service of its name that would start, and listen on every interface.
# The tests run their own.
packages_with_services=(kamailio rtpengine-daemon)

have_apt() {
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null
}

installed_packages_stamp() {
  if have_apt; then dpkg-query -W | cksum; fi
}

install_missing() {
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *' ok installed'* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    as_root=(sudo)
    if ! command -v sudo >/dev/null || ! sudo -v; then
      echo "Packages are missing. Have them installed as root, then run this again:" >&2
      echo "  apt-get install ${missing[*]}" >&2
      return 1
    fi
  fi
  echo "Installing ${missing[*]}"
  for package in "${packages_with_services[@]}"; do
    if [[ " ${missing[*]} " == *" $package "* && -d /run/systemd/system ]]; then
      echo "Masking $package.service; \"systemctl unmask $package\" undoes that."
      "${as_root[@]}" systemctl mask "$package.service"
    fi
  done
  # One unreachable source need not stop the others.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-remove \
    "${missing[@]}" >/dev/null
}

have_amr_elements() {
  { gst-inspect-1.0 amrnbenc && gst-inspect-1.0 amrnbdec; } >/dev/null 2>&1
}

# Without apt, only the essentials can be checked.
check_without_apt() {
  if command -v meson >/dev/null && command -v ninja >/dev/null && command -v cc >/dev/null &&
    pkg-config --exists 'gstreamer-audio-1.0 >= 1.20' json-glib-1.0 2>/dev/null && have_amr_elements; then
    return 0
  fi
  cat >&2 <<EOF
There is no apt here, so please install these, then run this again:
  a C compiler, meson, ninja and pkg-config;
  the development files of GStreamer 1.20 or later, gst-plugins-base, json-glib,
  opencore-amr, libpcap, libarchive, sofia-sip and libxml2;
  GStreamer's tools and its plugins base, good and bad, with amrnbenc (in ugly
  before 1.24, in good since).
On Debian this command would use:
  $*
EOF
  return 1
}

# On a desktop, either sound server would take the other's place. So a machine that
# has one gets no second, and the tests of that are skipped.
install_sound_servers() {
  if command -v pipewire >/dev/null; then
    install_missing gstreamer1.0-pipewire
  elif ! command -v pulseaudio >/dev/null; then
    install_missing pulseaudio pipewire wireplumber gstreamer1.0-pipewire
  fi
}

need_packages() {
  local group words packages=()
  for group in "$@"; do
    read -r -d '' -a words <<<"${package_groups[$group]}" || true
    packages+=("${words[@]}")
  done
  if ! have_apt; then
    check_without_apt "${packages[@]}"
    return
  fi
  install_missing "${packages[@]}"
  if [[ " $* " == *' test '* ]]; then
    install_sound_servers
  fi
  # The AMR elements moved from ugly to good in GStreamer 1.24.
  if [[ $1 == build ]] && ! have_amr_elements; then
    install_missing gstreamer1.0-plugins-ugly
  fi
}
