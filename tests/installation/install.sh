#!/usr/bin/env bash
# Usage: install.sh PYTHON passagemath|sage sdist|wheel|git...
# Installs the package as a user would and runs the main job from outside the checkout.
# RUN_TESTS=1 also runs the whole test suite on it. The git source is the last commit.
set -euo pipefail
python=$1 host=$2
shift 2
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$python" -m build --sdist --outdir "$work/dist" . > "$work/build.log" 2>&1 || { cat "$work/build.log"; exit 1; }
cd "$work"
for source in "$@"; do
    rm -rf environment
    if [ "$host" = passagemath ]; then
        "$python" -m venv environment
        run=(environment/bin/python) pip=(environment/bin/python -m pip) extras="[passagemath]" options=()
    else
        # A private user site leaves the system's Sage as it is.
        export PYTHONUSERBASE=$work/environment PIP_BREAK_SYSTEM_PACKAGES=1
        run=(sage -python) pip=(sage -pip) extras="" options=(--user --no-warn-script-location)
    fi
    case $source in
        sdist) target=$(echo "$work"/dist/*.tar.gz)$extras ;;
        # Older pips want a host in the URL.
        git) target="sage_omf$extras @ git+file://localhost$checkout" ;;
        wheel)
            "${pip[@]}" wheel --quiet --no-deps --wheel-dir dist dist/*.tar.gz
            target=$(echo "$work"/dist/*.whl)$extras ;;
    esac
    echo "== $host, from the $source"
    "${pip[@]}" install --quiet "${options[@]}" "$target"
    "${run[@]}" "$checkout/tests/installation/smoke.py"
    if [ "$host" = passagemath ]; then environment/bin/sage-omf --version; fi
done

if [ -n "${RUN_TESTS:-}" ]; then
    "${pip[@]}" install --quiet "${options[@]}" $(cd "$checkout" && "$python" tests/installation/requirements.py test cluster)
    cp -r "$checkout"/{tests,docs,pyproject.toml} .
    "${run[@]}" -m pytest --pyargs tests docs sage_omf
fi
