# shellcheck shell=bash
# What the scripts in this folder share. They run in the root of the checkout, and have a folder $scratch of their own.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# shellcheck disable=SC2034 # For the scripts that source this one.
version=$(sed -n 's|^  <version>\(.*\)</version>$|\1|p' pom.xml)

jdk25=$({ grep -ls '^JAVA_VERSION="25[."]' /usr/lib/jvm/*/release || true; } | head -1)
jdk25=${jdk25%/release}

step() {
    local start=$SECONDS
    echo "=== $*"
    "$@"
    echo "=== passed in $((SECONDS - start)) s: $*"
}

fail() {
    echo "${0##*/}: $1" >&2
    exit 1
}

# expect WHAT OUTPUT COMMAND...: the command must succeed and print just that, with nothing on standard error.
expect() {
    local what=$1 expected=$2 actual
    shift 2
    actual=$("$@" 2>&1) || fail "$what: exit code $?, after: $actual"
    [[ $actual == "$expected" ]] || fail "$what: expected '$expected', got '$actual'"
    echo "ok: $what"
}
