# The Debian packages that each job needs, and their installation.
# shellcheck shell=bash disable=SC2034

build_packages=(build-essential cmake ninja-build pkgconf gdal-bin patchelf python3
    libexpat1-dev libgdal-dev libgeos-dev libgmp-dev libjs-three libmicrohttpd-dev libproj-dev libsimdjson-dev)
test_packages=(libcmocka-dev libxml2-utils python3-gdal python3-pytest python3-qgis python3-shapely qgis qgis-providers
    locales time)
# For tests that start servers or a browser, or install Valid3D, which the chroot of Debian unstable leaves to the host.
host_packages=(chromium chromium-driver dpkg-dev file git man-db postgresql postgresql-postgis
    python3-distributed python3-fiona python3-geopandas python3-selenium python3-venv)
windows_packages=(autoconf automake dpkg-dev g++-mingw-w64-x86-64-posix libtool libz-mingw-w64-dev sqlite3 tcl)
wine_packages=(wine wine64)
fuzz_packages=(clang libclang-rt-dev python3)
coverage_packages=(gcovr)
lint_packages=(clang-format clang-tidy eslint flake8 git mypy shellcheck)

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Without apt, it is left to CMake to say what is missing.
install_packages() {
    command -v apt-get >/dev/null || return 0
    local installed package missing=()
    installed=$(dpkg-query --show --showformat '${db:Status-Status} ${Package}, ${Provides},\n' | grep '^installed ')
    for package; do
        [[ $installed == *" $package,"* ]] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq >&2 </dev/null || true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# What `./run package-windows` has built of the libraries that Valid3D needs.
windows_cache=${VALID3D_WINDOWS_CACHE:-$([ "$(id -u)" -eq 0 ] && echo /var/cache || echo "$HOME/.cache")/valid3d/windows}
