# shellcheck shell=bash
# What the commands in tools/ share: Debian 12's package names, installing and building.
# shellcheck disable=SC2034  # The scripts that source this file use its variables.

set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

driver_packages=(gcc g++ meson ninja-build pkg-config python3 llvm-19-dev libzstd-dev zlib1g-dev
    libvulkan-dev spirv-headers libxxhash-dev libpng-dev libxcb1-dev libxcb-shm0-dev libx11-dev
    libx11-xcb-dev libwayland-dev)
build_packages=("${driver_packages[@]}" check libshaderc-dev glslang-dev spirv-tools)
test_packages=(vulkan-validationlayers xvfb)
lint_packages=(clang-format-19 clang-tidy-19 flake8 mypy shellcheck git)

# install_packages NAME...: installs those that are missing. Elsewhere than on Debian and its
# relatives it does nothing, and Meson names what it lacks.
install_packages() {
    command -v apt-get >/dev/null || return 0
    local installed name missing=() as_root=()
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
    for name in "$@"; do
        grep -qxF "installed $name" <<<"$installed" || missing+=("$name")
    done
    [ ${#missing[@]} -gt 0 ] || return 0

    echo "Installing ${missing[*]}" >&2
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get -qq update >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install -y --no-install-recommends "${missing[@]}" >&2
}

# configure DIRECTORY [OPTION...]: makes a build tree unless it exists.
configure() {
    local directory=$1 log
    shift
    [ ! -f "$directory/build.ninja" ] || return 0
    log=$(meson setup "$directory" "$root" "$@" 2>&1) || {
        echo "$log" >&2
        return 1
    }
}

# build DIRECTORY [TARGET...]: keeps standard output for the command that follows.
build() {
    local directory=$1
    shift
    ninja -C "$directory" --quiet build.ninja >/dev/null || true  # Meson says much when it reruns.
    if [ -t 2 ]; then
        ninja -C "$directory" "$@" >&2
    else
        ninja -C "$directory" --quiet "$@" >&2
    fi
}

# use_driver DIRECTORY: makes that tree's driver the only one for the programs that follow.
use_driver() {
    export VK_DRIVER_FILES=$1/bindweed_icd.json VK_ICD_FILENAMES=$1/bindweed_icd.json
}
