#!/usr/bin/env bash
# Unpacks Debian's GStreamer for another architecture into a folder, from this
# machine's package sources. It needs no root, and leaves the system alone.
#
# Usage: scripts/sysroot.sh ARCH FOLDER
set -euo pipefail

architecture=$1
sysroot=$2
mkdir -p "$(dirname "$sysroot")"
work=$(realpath "$(mktemp -d "$sysroot.XXXXXX")")
trap 'rm -rf "$work"' EXIT
mkdir -p "$work"/{lists/partial,archives/partial,root/DEBIAN}
touch "$work/status"

apt() {
  apt-get -qq -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" -o Acquire::Languages=none \
    -o Dir::State="$work" -o Dir::State::status="$work/status" -o Dir::Cache="$work" \
    -o Debug::NoLocking=true -o APT::Sandbox::User="$(id -un)" "$@"
}

echo "Fetching GStreamer for $architecture into $sysroot"
apt update || echo "Going on without the package sources that failed." >&2
apt install --yes --download-only --no-install-recommends \
  libc6-dev libgstreamer1.0-dev liborc-0.4-dev libgstreamer-plugins-base1.0-0 gstreamer1.0-tools libmysofa1
# These two would bring all of X11 and Mesa along.
(cd "$work/archives" && apt download libgstreamer-plugins-base1.0-dev gstreamer1.0-plugins-base)

for archive in "$work"/archives/{lib,linux-libc,zlib,uuid,gstreamer}*.deb; do
  dpkg-deb --extract "$archive" "$work/root"
  # dpkg-shlibdeps reads from these which package has a library, and from which version.
  dpkg-deb --control "$archive" "$work/control"
  for list in shlibs symbols; do
    [[ ! -f $work/control/$list ]] || cat "$work/control/$list" >>"$work/root/DEBIAN/$list"
  done
  rm -r "$work/control"
done
rm -rf "$work/root/usr/share"

# An absolute link would lead to this machine's own files.
find "$work/root" -type l -lname '/*' -print0 | while IFS= read -r -d '' link; do
  ln -sfn "$(realpath -ms --relative-to="$(dirname "$link")" "$work/root$(readlink "$link")")" "$link"
done
mv -T "$work/root" "$sysroot"
