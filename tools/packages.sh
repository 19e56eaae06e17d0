#!/usr/bin/env bash
# Installs the Debian or Ubuntu packages that are missing, after saying which.
# Usage: tools/packages.sh [--list] SET...
#   build  the compiler and libraries     test  build, demo, and what tools/test needs
#   demo   build, and a broker            lint  test, and what tools/lint and .ci/run need
#   --list prints the sets' packages and installs nothing
set -euo pipefail

build=(build-essential cmake ninja-build pkg-config tzdata libuv1-dev libmosquitto-dev
    libsqlite3-dev libglpk-dev libjansson-dev libgsl-dev libinih-dev libcsv-dev libsystemd-dev
    libmicrohttpd-dev libprotobuf-c-dev protobuf-c-compiler)
demo=("${build[@]}" mosquitto mosquitto-clients)
test=("${demo[@]}" libcmocka-dev python3-pytest python3-pytest-xdist python3-paho-mqtt
    python3-scipy python3-sklearn python3-jsonschema python3-icalendar python3-selenium
    fonts-dejavu-core sqlite3 openssl strace systemd man-db file dpkg-dev git bash-completion time)
# Ubuntu has the browser only as a snap; without one, the page's tests say that they are skipped.
if grep -qsx 'ID=debian' /etc/os-release; then test+=(chromium chromium-driver); fi
# For an independent Sparkplug codec. Other builds of Node.js bring their own.
if ! command -v npm >/dev/null; then test+=(npm); fi
lint=("${test[@]}" clang clang-format clang-tidy libclang-rt-dev shellcheck flake8 mypy eslint
    node-typescript prometheus)

usage() {
    sed -n '2,6s/^# //p' "$0"
    exit "$1"
}

list=false wanted=()
for argument in "$@"; do
    case $argument in
    --list) list=true ;;
    build) wanted+=("${build[@]}") ;;
    demo) wanted+=("${demo[@]}") ;;
    test) wanted+=("${test[@]}") ;;
    lint) wanted+=("${lint[@]}") ;;
    -h | --help) usage 0 ;;
    *) usage 2 >&2 ;;
    esac
done
((${#wanted[@]})) || usage 2 >&2
mapfile -t wanted < <(printf '%s\n' "${wanted[@]}" | sort -u)
if $list; then
    printf '%s\n' "${wanted[@]}"
    exit
fi
if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu. Going on as if it had its own forms of: ${wanted[*]}" >&2
    exit
fi

missing=()
installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n')
for package in "${wanted[@]}"; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
done
((${#missing[@]})) || exit 0

echo "Installing the missing packages: ${missing[*]}"
as_root=()
if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
        echo "That needs root, and there is no sudo. As root: apt-get install ${missing[*]}" >&2
        exit 1
    fi
    as_root=(sudo)
fi
apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
"${apt[@]}" update || echo "Some package lists could not be fetched; trying with what there is." >&2
log=$(mktemp)
trap 'rm -f "$log"' EXIT
if ! "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >"$log" 2>&1; then
    tail -n 30 "$log" >&2
    exit 1
fi

# These packages start a server at every boot. The demo and the tests run private ones, or none.
for service in mosquitto prometheus; do
    if [[ " ${missing[*]} " == *" $service "* && -d /run/systemd/system ]]; then
        "${as_root[@]}" systemctl disable --quiet --now "$service"
        echo "The $service service is left off; to use it: sudo systemctl enable --now $service"
    fi
done
