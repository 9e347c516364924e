#!/usr/bin/env bash
# Runs a command with Go, cgo, pkg-config and qemu-user set up for an ARM system.
#
# Usage: scripts/cross.sh arm64|armhf COMMAND...
#
# SYSROOT is that system's root folder, and CROSS_CC its C compiler with any flags.
# What is not given is taken from Debian, and installed if need be.
set -euo pipefail
scripts=$(dirname "$(realpath "$0")")

case ${1:-} in
arm64) export GOARCH=arm64 TRIPLET=aarch64-linux-gnu QEMU=qemu-aarch64 ;;
armhf) export GOARCH=arm GOARM=${GOARM:-7} TRIPLET=arm-linux-gnueabihf QEMU=qemu-arm ;;
*) echo "Cannot cross-build for \"${1:-}\": ARCH must be arm64 or armhf." >&2 && exit 2 ;;
esac

[[ -n ${CROSS_CC:-} ]] || "$scripts/setup.sh" "$1"
if [[ -z ${SYSROOT:-} ]]; then
  SYSROOT=$scripts/../.cross/$1/sysroot
  [[ -d $SYSROOT ]] || "$scripts/sysroot.sh" "$1" "$(realpath -m "$SYSROOT")"
fi
SYSROOT=$(realpath -m "$SYSROOT")

export SYSROOT CGO_ENABLED=1 CC="${CROSS_CC:-$TRIPLET-gcc} '--sysroot=$SYSROOT'" QEMU_LD_PREFIX=$SYSROOT
export PKG_CONFIG_SYSROOT_DIR=$SYSROOT PKG_CONFIG_PATH='' PKG_CONFIG_LIBDIR=$SYSROOT/usr/share/pkgconfig
for folder in "lib/$TRIPLET" lib64 lib; do
  PKG_CONFIG_LIBDIR+=:$SYSROOT/usr/$folder/pkgconfig
done
if ! pkg-config --print-errors --exists gstreamer-audio-1.0; then
  echo "$SYSROOT lacks the development files of GStreamer and its base plugins." >&2
  exit 1
fi
exec "${@:2}"
