#!/usr/bin/env bash
# Cross-builds Valid3D, beside the build for this machine. Its arguments: the cache of dependencies.sh, that build, Python.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
export VALID3D_WINDOWS_PREFIX=$1/prefix
prefix=$VALID3D_WINDOWS_PREFIX build=$2-windows
name=valid3d-$(sed -n 's/^#define V3D_VERSION "\(.*\)"/\1/p' "$root/core/valid3d.h")-windows-x64
target=$build/$name

cmake -S "$root" -B "$build" -G Ninja --toolchain "$root/packaging/windows/toolchain.cmake" -DBUILD_TESTING=OFF \
    -DVALID3D_WERROR="$([ -n "${CI:-}" ] && echo ON || echo OFF)" --log-level=WARNING >/dev/null
cmake --build "$build" -- --quiet

rm -rf "$target" "$target.zip" && mkdir -p "$target"/{bin,include,lib,share/{gdal,proj}}
cp "$build"/bin/{valid3d.exe,libvalid3d.dll} "$prefix"/bin/*.dll /usr/x86_64-w64-mingw32/lib/zlib1.dll "$target/bin"
for library in libstdc++-6.dll libgcc_s_seh-1.dll libwinpthread-1.dll; do
    cp "$(x86_64-w64-mingw32-gcc-posix -print-file-name=$library)" "$target/bin"
done
x86_64-w64-mingw32-strip "$target"/bin/*
cp "$root/core/valid3d.h" "$target/include"
cp "$build/algorithms/libvalid3d.dll.a" "$target/lib"
cp "$prefix/share/proj/proj.db" "$target/share/proj"
cp "$prefix"/share/gdal/{*.dxf,gml_registry.xml} "$target/share/gdal"
cp -r "$prefix/licences" "$root"/{README.md,LICENSE,docs} "$target"
for pair in gcc:gcc-mingw-w64-base mingw-w64:mingw-w64-common zlib:libz-mingw-w64 three:libjs-three; do
    install -D -m 644 "/usr/share/doc/${pair#*:}/copyright" "$target/licences/${pair%:*}/copyright"
done
cp /usr/share/common-licenses/{Apache-2.0,GPL-2,GPL-3,LGPL-2.1,LGPL-3} "$target/licences" # which those refer to

(cd "$build" && cmake -E tar cf "$name.zip" --format=zip "$name")
echo "$target.zip"
"$3" "$root/packaging/bundles.py" windows-wheel "$build" --windows "$target"
"$3" "$root/packaging/bundles.py" qgis "$2" --windows "$target"
