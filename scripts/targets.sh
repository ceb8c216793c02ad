# shellcheck shell=bash
# Sourced by the other scripts, after packages.sh: prepares Cargo to build for other platforms.

# The Rust target of `x86_64`, `aarch64` or `windows`.
target_of() {
    case $1 in
    x86_64 | aarch64) echo "$1-unknown-linux-gnu" ;;
    windows) echo x86_64-pc-windows-gnu ;;
    *)
        echo "Unknown platform \"$1\": use x86_64, aarch64 or windows." >&2
        return 2
        ;;
    esac
}

# Lets Cargo build for a target, with its standard library from rustup or else from source.
need_target() {
    local target=$1
    case $target in
    "$(rustc --print host-tuple)") return ;;
    aarch64-*)
        need_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross
        export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
        ;;
    *-windows-gnu) need_packages gcc-mingw-w64-x86-64-win32 ;;
    esac
    [[ -d $(rustc --print target-libdir --target "$target") ]] ||
        rustup target add "$target" 2>/dev/null || need_rust_source
}

# Has Cargo build the standard library itself, from conda-forge's copy of its source.
need_rust_source() {
    local version sysroot
    version=$(rustc --version | cut -d' ' -f2)
    sysroot=$PWD/target/sysroot-$version
    if [[ ! -x $sysroot/rustc ]]; then
        command -v micromamba >/dev/null || {
            echo "rustup cannot add the target, and there is no micromamba to get Rust's source." >&2
            return 1
        }
        rm -rf "$sysroot"
        micromamba create --yes --quiet --no-deps --prefix "$sysroot" --channel conda-forge \
            "rust-src=$version" >/dev/null
        ln -s "$(rustc --print sysroot)/lib/rustlib/$(rustc --print host-tuple)" \
            "$sysroot/lib/rustlib/"
        # Cargo looks for the source where the compiler says its sysroot is, whatever RUSTFLAGS has.
        printf '#!/usr/bin/env bash\nexec %q --sysroot %q "$@"\n' "$(command -v rustc)" "$sysroot" \
            >"$sysroot/rustc"
        chmod +x "$sysroot/rustc"
    fi
    export RUSTC=$sysroot/rustc RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std
}
