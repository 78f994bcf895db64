#!/usr/bin/env bash
# Installs a wheel into an empty environment that has nothing else on its PATH, and so no compiler, and solves each
# bundled config with it outside the checkout.
set -euo pipefail
wheel=$(realpath "$1")
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH CC CXX

"${PYTHON:-python3}" -m venv empty
cp -r "$checkout/configs" "$checkout/instances" .
bare() { env PATH="$work/empty/bin" "$@"; }

bare python -m pip install --quiet --no-compile --only-binary :all: "$wheel"
for name in electric duties integrated rosters school truck; do
  bare runcut solve "configs/$name.yaml" --time-limit 5 --iterations 1 --workers 1 >/dev/null 2>log || { cat log; exit 1; }
  bare runcut check "configs/$name.yaml" out/plan.json >/dev/null
  test -s out/report.html || { cat log; echo "no report.html for $name"; exit 1; }
done
echo "ok: ${wheel##*/} installs and solves with no compiler"
