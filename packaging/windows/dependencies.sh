#!/usr/bin/env bash
# Cross-builds what Valid3D needs on Windows from Debian's source packages, into the folder that is its argument.
# A library is built once: its folder in `licences` marks it as done.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
cache=$1
export VALID3D_WINDOWS_PREFIX=$cache/prefix
prefix=$VALID3D_WINDOWS_PREFIX
host=x86_64-w64-mingw32
jobs=$(getconf _NPROCESSORS_ONLN)

# The machine's own sources have only binaries, so apt gets a list and a state of its own.
apt_sources() {
    apt-get -qq -o Dir::Etc::SourceList="$cache/apt/sources.list" -o Dir::Etc::SourceParts=- \
        -o Dir::State::Lists="$cache/apt/lists" -o Dir::Cache="$cache/apt" -o APT::Sandbox::User="$(id -un)" "$@"
}

unpack() {
    if [ ! -s "$cache/apt/sources.list" ]; then
        mkdir -p "$cache/apt/lists/partial"
        # shellcheck disable=SC2016
        apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) main' 'Origin: Debian' | sort -u >"$cache/apt/sources.list"
    fi
    apt_sources update
    rm -rf "$cache/work" && mkdir "$cache/work" && cd "$cache/work"
    # A mirror may list a security update before it has its source.
    apt_sources source "$1" || apt_sources source "$1/$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)"
    cd "$1"-*/
}

with_cmake() {
    cmake -S . -B out -G Ninja --toolchain "$here/toolchain.cmake" -DCMAKE_INSTALL_PREFIX="$prefix" \
        -DCMAKE_BUILD_TYPE=Release -DBUILD_TESTING=OFF "$@"
    cmake --build out --parallel "$jobs"
    cmake --install out --strip
}

build_gmp() {
    autoreconf -fi
    ./configure --host=$host --prefix="$prefix" --enable-fat --disable-shared CC=$host-gcc-posix CC_FOR_BUILD=gcc
    make -j "$jobs" install SUBDIRS='mpn mpz mpq mpf printf scanf rand'
}

# Debian's patches need XML_DTD to have a value, which Expat's CMake does not give it.
build_expat() {
    (cd expat && with_cmake -DEXPAT_{BUILD_{TOOLS,EXAMPLES,TESTS,DOCS},SHARED_LIBS,DTD}=OFF -DCMAKE_C_FLAGS=-DXML_DTD=1)
}

build_simdjson() {
    with_cmake -DBUILD_SHARED_LIBS=OFF -DSIMDJSON_{DEVELOPER_MODE,ENABLE_THREADS,AVX512_ALLOWED}=OFF
}

build_sqlite3() {
    ./configure --disable-tcl && make sqlite3.c
    $host-gcc-posix -O2 -s -shared -DSQLITE_ENABLE_{RTREE,COLUMN_METADATA} sqlite3.c -o "$prefix/bin/libsqlite3.dll" \
        -Wl,--out-implib,"$prefix/lib/libsqlite3.dll.a"
    cp sqlite3.h sqlite3ext.h "$prefix/include"
}

build_tiff() {
    with_cmake -Dtiff-{tools,tests,contrib,docs}=OFF -Dcxx=OFF
}

build_geos() {
    with_cmake -DBUILD_{GEOSOP,BENCHMARKS,DOCUMENTATION}=OFF -DCMAKE_CXX_FLAGS_RELEASE='-O2 -DNDEBUG'
}

# PROJ and GDAL do little of the work of a check, and -O1 builds them in two thirds of the time.
build_proj() {
    with_cmake -DBUILD_APPS=OFF -DENABLE_{CURL,TIFF}=OFF -DCMAKE_CXX_FLAGS_RELEASE='-O1 -DNDEBUG'
}

build_gdal() {
    with_cmake -D{GDAL,OGR}_BUILD_OPTIONAL_DRIVERS=OFF -DBUILD_{APPS,PYTHON_BINDINGS,JAVA_BINDINGS,CSHARP_BINDINGS}=OFF \
        -DOGR_ENABLE_DRIVER_{GPKG,SQLITE,FLATGEOBUF,CSV,DXF,GML,OPENFILEGDB}=ON -DGDAL_ENABLE_DRIVER_AAIGRID=ON \
        -DGDAL_USE_EXTERNAL_LIBS=OFF -DGDAL_USE_{GEOS,SQLITE3,EXPAT,ZLIB,TIFF}=ON -DENABLE_GNM=OFF \
        -DGDAL_USE_{JPEG,JPEG12,PNG,GIF,LERC,QHULL,OPENCAD}_INTERNAL=OFF -DHAVE_{AVX,SSSE3}_AT_COMPILE_TIME=OFF \
        -DCMAKE_CXX_FLAGS=-DXML_STATIC -DCMAKE_{C,CXX}_FLAGS_RELEASE='-O1 -DNDEBUG -w'
}

mkdir -p "$prefix"/{bin,lib,include,licences}
for name in expat simdjson gmp sqlite3 tiff geos proj gdal; do
    [ ! -d "$prefix/licences/$name" ] || continue
    echo "Building $name for Windows; see $cache/$name.log" >&2
    {
        unpack $name
        "build_$name"
        install -D -m 644 debian/copyright "$prefix/licences/$name/copyright"
        echo "Built from Debian's source package $name $(dpkg-parsechangelog -S Version)." >"$prefix/licences/$name/source"
    } >"$cache/$name.log" 2>&1
done
rm -rf "$cache/work"
