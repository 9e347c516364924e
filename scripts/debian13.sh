#!/usr/bin/env bash
# Runs a command on a copy of the checkout, in a minimal Debian 13 that has only Go and make to begin with.
# The system comes from this machine's Debian mirror, and is kept in .systems/. It needs root.
#
# Usage: scripts/debian13.sh COMMAND...
set -euo pipefail
cd "$(dirname "$0")/.."

system=${DEBIAN13:-$PWD/.systems/debian13}

install_system() {
  local mirror
  # shellcheck disable=SC2016 # apt expands it
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
  [[ -n $mirror ]] || { echo "apt knows no Debian mirror: run apt-get update." >&2 && exit 1; }
  echo "Installing Debian 13 into $system"
  rm -rf "$system.part"
  mkdir -p "$system.part"
  unshare --mount debootstrap --variant=minbase --include=make trixie "$system.part" "$mirror" >"$system.log" ||
    { tail "$system.log" >&2 && exit 1; }
  # Proxies and the like.
  apt-config dump | grep '^Acquire::' | grep -v '::IndexTargets' >"$system.part/etc/apt/apt.conf.d/99host"
  # Packages start no services, and nothing here needs to survive a power cut.
  printf '#!/bin/sh\nexit 101\n' | install -m 755 /dev/stdin "$system.part/usr/sbin/policy-rc.d"
  echo force-unsafe-io >"$system.part/etc/dpkg/dpkg.cfg.d/unsafe-io"
  mv "$system.part" "$system"
}

# The mounts end with the namespace that this runs in.
run_inside() {
  local folder
  for folder in /dev /proc "$GOROOT" "$GOMODCACHE" "$GOCACHE"; do
    mkdir -p "$system$folder"
    mount --rbind "$folder" "$system$folder"
  done
  exec chroot "$system" env --ignore-environment --chdir="$copy" HOME=/root LANG=C.UTF-8 PATH="$GOROOT/bin:/usr/sbin:/usr/bin" \
    GOMODCACHE="$GOMODCACHE" GOCACHE="$GOCACHE" GOFLAGS=-trimpath GOPROXY=off "$@"
}

((EUID == 0)) || { echo "A Debian 13 can only be installed and entered by root." >&2 && exit 1; }
scripts/setup.sh debian13
[[ -d $system ]] || install_system
cp /etc/resolv.conf /etc/hosts "$system/etc/"

# What is built there must not replace this machine's build/.
copy=$(chroot "$system" mktemp --directory /tmp/soundstage.XXXXXX)
trap 'rm -rf "$system$copy"' EXIT
git ls-files -z --cached --others --exclude-standard | tar --create --null --files-from=- --ignore-failed-read |
  tar --extract --no-same-owner --directory="$system$copy"
# The tests of installing clone it.
git -C "$system$copy" init --quiet
git -C "$system$copy" add --all
git -C "$system$copy" -c user.name=soundstage -c user.email=root@localhost commit --quiet --message=Copy

go mod download
go mod download -C tools
go mod download -C tools/train/scenes
# The cache can be shared, as its keys hold the C compiler's version.
GOROOT=$(go env GOROOT) GOMODCACHE=$(go env GOMODCACHE) GOCACHE=$(go env GOCACHE)
export system copy GOROOT GOMODCACHE GOCACHE
export -f run_inside
unshare --mount bash -euc 'run_inside "$@"' - "$@"
