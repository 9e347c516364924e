#!/usr/bin/env bash
# Builds a Debian package in dist/.
set -euo pipefail
umask 022

package=gstreamer1.0-soundstage
version=$(<VERSION)
architecture=$(dpkg --print-architecture)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/$package
docs=$root/usr/share/doc/$package

make --no-print-directory install DESTDIR="$root" PREFIX=/usr
binaries=("$(find "$root" -name '*.so')" "$root/usr/bin/wfsplot")
strip --strip-unneeded "${binaries[@]}"
install -D -m 644 -t "$docs" README.md
install -D -m 644 -t "$docs/docs" docs/*

# Go links its libraries in, so their licences go along.
{
  echo "soundstage is under the LGPL, version 2.1 or later: see /usr/share/common-licenses/LGPL-2.1."
  go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./plugin ./cmd/wfsplot | sort -u |
    cat <(echo "Go $(go env GOROOT)") - |
    while read -r module folder; do
      printf '\n== %s ==\n\n' "$module"
      find "$folder" -maxdepth 1 -type f -iname 'licen[cs]e*' -exec cat {} +
    done
} >"$docs/copyright"

touch "$work/debian/control"
mkdir "$root/DEBIAN"
depends=$(cd "$work" && dpkg-shlibdeps -O "${binaries[0]}")
cat >"$root/DEBIAN/control" <<CONTROL
Package: $package
Version: $version
Architecture: $architecture
Maintainer: ${DEBFULLNAME:-The soundstage authors} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: ${depends#shlibs:Depends=}
Recommends: gstreamer1.0-tools, gstreamer1.0-plugins-base, gstreamer1.0-plugins-good
Suggests: gstreamer1.0-alsa, gstreamer1.0-libav, gstreamer1.0-plugins-bad
Section: sound
Priority: optional
Description: GStreamer elements that fit recorded sound to the loudspeakers
 upmix turns stereo into any layout, widencancel undoes stereo widening, widen
 applies it, and wfsrender plays on a wave field synthesis array. wfsplot draws
 such an array and its sound field.
CONTROL

mkdir -p dist
dpkg-deb --root-owner-group --build "$root" "dist/${package}_${version}_$architecture.deb"
