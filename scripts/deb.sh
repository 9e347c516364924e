#!/usr/bin/env bash
# Builds a Debian package in dist/: of all that "make install" installs or, run
# through scripts/cross.sh, of the plugin alone.
#
# Usage: scripts/deb.sh [ARCH PLUGIN]
set -euo pipefail
umask 022

package=gstreamer1.0-soundstage
version=$(<VERSION)
architecture=${1:-$(dpkg --print-architecture)}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/$package
docs=$root/usr/share/doc/$package

description=" upmix turns stereo into any layout, widencancel undoes stereo widening, widen
 applies it, stereorepair mends a faulty channel, leveller evens out loudness,
 wfsrender plays on a wave field synthesis array, and arraysink drives its sound
 card. soundbar and headphones play any layout on those."
if (($#)); then
  install -D -m 644 -t "$root/usr/lib/$TRIPLET/gstreamer-1.0" "$2"
  programs=(./plugin) strip=$TRIPLET-strip search=("-S$SYSROOT") needs=''
  relations="Suggests: libmysofa1, netcdf-bin"
  if [[ ! -d $SYSROOT/DEBIAN ]]; then
    echo "A package can only be built against Debian's libraries. For a SYSROOT of your own, use make cross." >&2
    exit 1
  fi
else
  make --no-print-directory install DESTDIR="$root" PREFIX=/usr
  install -D -m 644 -t "$docs" README.md
  install -D -m 644 -t "$docs/docs" docs/*
  find "$root/usr/share" -path '*/man/*' -type f -exec gzip -9n {} +
  mapfile -t programs < <(go list ./... | grep -E '/soundstage/(plugin|ladspa|cmd/[^/]+)$')
  strip=strip search=()
  needs=", gstreamer1.0-plugins-base, gstreamer1.0-plugins-good"
  relations="Recommends: gstreamer1.0-tools
Suggests: gstreamer1.0-alsa, gstreamer1.0-libav, gstreamer1.0-plugins-bad, libmysofa1, netcdf-bin, pulseaudio-utils"
  description+="
 .
 The soundstage command applies them to files, streams and the desktop's sound.
 A LADSPA plugin brings them to FFmpeg and mpv, and wfsplot draws an array and
 its sound field."
fi

binaries=()
while IFS= read -r -d '' file; do
  if cmp -s -n 4 "$file" <(printf '\177ELF'); then binaries+=("$file"); fi
done < <(find "$root" -type f -print0)
"$strip" --strip-unneeded "${binaries[@]}"

# Go links its libraries in, so their licences go along.
mkdir -p "$docs"
{
  echo "soundstage is under the LGPL, version 2.1 or later: see /usr/share/common-licenses/LGPL-2.1."
  (($#)) || echo "The command links Debian's FFmpeg, which is under the GPL, version 2 or later, and so the GPL covers it as it runs."
  go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' "${programs[@]}" | sort -u |
    cat <(echo "Go $(go env GOROOT)") - |
    while read -r module folder; do
      printf '\n== %s ==\n\n' "$module"
      find "$folder/" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' \) -exec cat {} + | grep '' ||
        echo "See the source of $module for its licence."
    done
} >"$docs/copyright"

touch "$work/debian/control"
mkdir "$root/DEBIAN"
depends=$(cd "$work" && DEB_HOST_ARCH=$architecture dpkg-shlibdeps --warnings=0 -O "${search[@]}" "${binaries[@]}")
(cd "$root" && find usr -type f -print0 | sort -z | xargs -0 md5sum) >"$root/DEBIAN/md5sums"
cat >"$root/DEBIAN/control" <<CONTROL
Package: $package
Version: $version
Architecture: $architecture
Maintainer: ${DEBFULLNAME:-The soundstage authors} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: ${depends#shlibs:Depends=}$needs
$relations
Section: sound
Priority: optional
Description: GStreamer elements that fit recorded sound to the loudspeakers
$description
CONTROL

mkdir -p dist
dpkg-deb --root-owner-group --build "$root" "dist/${package}_${version}_$architecture.deb"
