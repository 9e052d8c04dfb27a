#!/usr/bin/env bash
# Builds and tests the work tree against Debian unstable's GDAL and QGIS, in a chroot that is kept for the next run.
# Exits with 77 if the chroot cannot be set up. Its argument is this machine's build, whose GDAL plugin must be
# refused there, and whose QGIS zip must work.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=.ci/packages.sh
source "$root/.ci/packages.sh"
jail=${VALID3D_CHROOT:-/var/cache/valid3d/unstable}

# The mounts are private to the command, and end with it.
inside() {
    # shellcheck disable=SC2016
    as_root unshare --mount sh -c 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && exec chroot "$0" "$@"' \
        "$jail" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin CI="${CI:-}" \
        VALID3D_MOST_CASES="${VALID3D_MOST_CASES:-}" "$@"
}

set_up() {
    if [ ! -e "$jail/etc/apt/apt.conf.d/50host" ]; then
        install_packages debootstrap || return
        # shellcheck disable=SC2016
        mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)
        as_root mkdir -p "$jail" && as_root debootstrap --variant=minbase unstable "$jail" ${mirror:+"$mirror"} >/dev/null || return
        apt-config dump | grep -E '^Acquire::(Check-|https?::Proxy)' | as_root tee "$jail/etc/apt/apt.conf.d/50host" >/dev/null
    fi
    as_root rm -rf "$jail/src" && as_root mkdir "$jail/src" || return
    (cd "$root" && find . \( -name '.git' -o -path './build*' \) -prune -o -type f -print0 | tar --null -c -T -) |
        as_root tar -x -C "$jail/src" || return
    as_root install -D -t "$jail/foreign" "$1"/{gdalplugins/ogr_VALID3D.so,valid3d-qgis.zip} || return
    # shellcheck disable=SC2016
    inside bash -c 'source /src/.ci/packages.sh && install_packages "${build_packages[@]}" "${test_packages[@]}"'
}

if ! set_up "$1"; then
    echo "*** SKIPPED: no chroot of Debian unstable could be set up in $jail, so the latest GDAL and QGIS are NOT tested ***" >&2
    exit 77
fi
shift
inside VALID3D_BUILD=/build VALID3D_FOREIGN_PLUGINS=/foreign VALID3D_QGIS_ZIP=/foreign/valid3d-qgis.zip \
    /src/run test --label-exclude host "$@"
