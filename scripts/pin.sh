#!/bin/sh
# Rewrites the pinned versions from pyproject.toml. It needs uv; add --upgrade to move to the newest releases.
set -eu
cd "$(dirname "$0")/.."
compile="uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header"

# What the image installs, with hashes.
$compile --generate-hashes --output-file requirements.txt "$@"
# The same versions and those of the extras, for a checkout and for CI.
$compile --all-extras --no-annotate --constraint requirements.txt --output-file constraints.txt "$@"
