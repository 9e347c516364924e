#!/usr/bin/env bash
# What scripts/setup.sh does on a system whose packages it does not know: it names what is missing for some groups of work.
#
# Usage: scripts/setup-without-apt.sh GROUP...
set -euo pipefail

declare -A products=([plugin]="plugin" [build]="plugin command ladspa")
declare -A programs=(
  [plugin]="gst-launch-1.0"
  [build]="gst-launch-1.0"
  [test]="ffmpeg git mpv flac mkvmerge wavpack lame twolame pipewire pipewire-pulse wireplumber pactl dbus-daemon"
  [deb]="dpkg-deb"
  [node]="node npm"
  [browser]="chromium"
  [debian13]="debootstrap"
  [bench]="qemu-aarch64 qemu-arm"
  [ci]="shellcheck qemu-aarch64 qemu-arm flake8 mypy"
  [train]="python3 ffmpeg fluidsynth ancient"
  [arm64]="aarch64-linux-gnu-gcc"
  [armhf]="arm-linux-gnueabihf-gcc"
)

missing=()
for group in "$@"; do
  for product in ${products[$group]:-}; do
    read -r -a names <<<"$("$(dirname "$0")/missing.sh" "$product")"
    missing+=("${names[@]}")
  done
  for program in ${programs[$group]:-}; do
    command -v "$program" >/dev/null || missing+=("$program")
  done
done

if ((${#missing[@]})); then
  echo "Install these with your system's package manager. Libraries are given by their pkg-config names, and need their headers." >&2
  printf '  %s\n' "${missing[@]}" | sort -u >&2
  exit 1
fi
