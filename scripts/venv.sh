# Sourced by ./ocanren-pd and ./run-tests, which set $root.

# ensure_venv NAME [EXTRAS]: install the checkout into .venv, unless that was done for this
# pyproject.toml at this path. It prints to standard error only, as the caller's output is code.
ensure_venv() {
    stamp=$root/.venv/installed-$1
    wanted="$root $(cksum <"$root/pyproject.toml")"
    [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    if ! "$root/.venv/bin/python" -m pip --version >/dev/null 2>&1 </dev/null; then
        python=$(find_python) || fail "Python 3.11 or later is needed."
        "$python" -m venv --clear "$root/.venv" >&2 </dev/null ||
            fail "cannot make .venv. On Debian or Ubuntu: sudo apt-get install python3-venv"
    fi
    echo "Installing into $root/.venv ..." >&2
    "$root/.venv/bin/python" -m pip install --quiet --disable-pip-version-check \
        --editable "$root${2-}" >&2 </dev/null || fail "pip could not install ocanren-pd."
    echo "$wanted" >"$stamp"
}

find_python() {
    for name in python3 python3.14 python3.13 python3.12 python3.11 python; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    return 1
}

fail() {
    echo "Error: $1" >&2
    exit 2
}
