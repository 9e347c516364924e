#!/usr/bin/env bash
# Installs the Debian packages that are missing for some groups of work, or says which they are where it may not.
# On a system without apt it installs nothing, and names the libraries and programs that are missing.
#
# Usage: scripts/setup.sh [plugin] [build] [codecs] [test] [deb] [debian13] [bench] [ci] [node] [browser] [train] [arm64] [armhf]
set -euo pipefail

# Each name must be known to Debian 12 and 13 alike. So netcdf-bin stands for its library, whose name changes.
# Without OpenBLAS, PyTorch takes the reference BLAS, and training takes six times as long.
plugin="ca-certificates gcc libc6-dev make pkg-config libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev
  gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good"
declare -A groups=(
  [plugin]=$plugin
  [build]="$plugin ladspa-sdk g++ libavformat-dev libavcodec-dev libswresample-dev libtag1-dev libflac-dev"
  [codecs]="gstreamer1.0-libav gstreamer1.0-plugins-bad"
  [test]="ffmpeg gstreamer1.0-alsa libasound2-dev git dpkg-dev libmysofa1 netcdf-bin mpv flac mkvtoolnix wavpack lame twolame
    pipewire pipewire-pulse wireplumber pulseaudio-utils dbus-daemon"
  [deb]="dpkg-dev"
  [node]="nodejs npm"
  [browser]="chromium"
  [debian13]="debootstrap git"
  [bench]="libfftw3-dev time libmysofa1 qemu-user"
  [ci]="shellcheck qemu-user flake8 mypy python3-numpy"
  [train]="python3-torch libopenblas0-pthread python3-numpy python3-mido libtcmalloc-minimal4 ffmpeg fluidsynth fluid-soundfont-gm ancient"
  [arm64]="ca-certificates make pkg-config gcc-aarch64-linux-gnu libc6-dev-arm64-cross"
  [armhf]="ca-certificates make pkg-config gcc-arm-linux-gnueabihf libc6-dev-armhf-cross"
)

if ! command -v go >/dev/null; then
  echo "Go 1.24 or later is needed, and is not on the PATH: see https://go.dev/doc/install" >&2
  exit 1
fi

wanted=()
for group in "$@"; do
  read -r -d '' -a packages <<<"${groups[$group]:?no such group}" || true
  wanted+=("${packages[@]}")
done

if ! command -v apt-get >/dev/null; then
  exec "$(dirname "$0")/setup-without-apt.sh" "$@"
fi

# A package may be there under another name that provides it.
installed=$(dpkg-query --show --showformat='${db:Status-Status} ${Package} ${Provides} \n' | grep '^installed' | tr -s ', ' '\n')
missing=()
for package in "${wanted[@]}"; do
  grep -qxF "$package" <<<"$installed" || missing+=("$package")
done
((${#missing[@]})) || exit 0

as_root=(env DEBIAN_FRONTEND=noninteractive)
if ((EUID != 0)); then
  as_root=(sudo "${as_root[@]}")
  if ! sudo -n true 2>/dev/null && ! { [[ -t 0 ]] && command -v sudo >/dev/null && sudo -v; }; then
    printf 'Packages are missing. As root, run:\n\n  apt-get install %s\n\n' "${missing[*]}" >&2
    exit 1
  fi
fi
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -qq --yes --no-install-recommends "${missing[@]}"
