# shellcheck shell=bash
# Sourced by the other scripts, after packages.sh: prepares to run what Cargo builds for other
# platforms. Each function takes a folder for its files.

# Has Cargo run AArch64 programs under qemu, with Debian's arm64 loader.
need_qemu() {
    need_packages qemu-user
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64 QEMU_LD_PREFIX=$1/arm64
    # The oldest processor that Tuff supports, which is also the quickest to emulate.
    export QEMU_CPU=cortex-a53
    [[ -e $QEMU_LD_PREFIX/complete ]] || unpack_arm64_loader "$1/apt" "$QEMU_LD_PREFIX"
}

# Unpacks the arm64 loader and what it needs, with an apt state that is not the machine's.
unpack_arm64_loader() {
    local apt=$1 root=$2 archive
    mkdir -p "$apt"/{lists,archives}/partial "$root"
    : >"$apt/status"
    local options=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o APT::Sandbox::User="$(id -un)" -o Dir::State="$apt" -o Dir::State::status="$apt/status"
        -o Dir::Cache="$apt" -o Debug::NoLocking=1)
    apt-get "${options[@]}" update || true
    apt-get "${options[@]}" install --yes --download-only --no-install-recommends \
        libvulkan1 libgcc-s1 libxcb1 libxcb-shm0
    for archive in "$apt"/archives/*.deb; do dpkg-deb --extract "$archive" "$root"; done
    touch "$root/complete"
}

# Has Cargo run Windows programs under wine.
need_wine() {
    need_packages wine wine64 gcc-mingw-w64-x86-64-win32 xvfb xauth
    export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine WINEPREFIX=$1/wine WINEDEBUG=-all
    export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='
    # Rust's standard library takes random numbers from a DLL that Wine 8 lacks.
    local library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    [[ -e $library ]] || xvfb-run --auto-servernum sh -c 'wineboot --init && wineserver --wait'
    [[ -e $library ]] || x86_64-w64-mingw32-gcc -shared -o "$library" -x c - -ladvapi32 <<<'
        int SystemFunction036(void *, unsigned);
        int ProcessPrng(void *to, unsigned long long size) { return SystemFunction036(to, size) & 1; }'
}
