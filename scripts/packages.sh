# shellcheck shell=bash
# Sourced by the other scripts: installs the Debian packages that a machine lacks.

# Installs those of the named packages that are missing, as root or through sudo.
need_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "No apt-get here. If a later step fails, install the likes of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing ${missing[*]}" >&2
    # One unreachable source need not stop the installation.
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Makes a virtual environment, in the folder named second, with the packages that a file pins.
need_python_packages() {
    local requirements=$1 folder=$2
    cmp -s "$requirements" "$folder/requirements.txt" && return
    need_packages python3 python3-venv
    python3 -m venv --clear "$folder"
    "$folder/bin/pip" install --quiet --no-compile --disable-pip-version-check \
        --requirement "$requirements"
    cp "$requirements" "$folder/requirements.txt"
}

need_rust() {
    command -v cargo >/dev/null && return
    echo "Tuff needs Rust 1.95 or later: see https://rustup.rs" >&2
    exit 1
}

# The validation layer must know sliced views. Debian has a current one only inside Chromium's
# files, and on Ubuntu that package does not exist.
validation_package() {
    if grep -qsx 'ID=ubuntu' /etc/os-release; then
        echo vulkan-validationlayers
    else
        echo chromium-common
    fi
}
