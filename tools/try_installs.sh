#!/usr/bin/env bash
# Installs the last commit as a wheel, as a source archive and from a git URL, each into an empty
# environment, and solves a problem with each outside the checkout.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH

"$python" -m venv tools
tools/bin/python -m pip install --quiet build nanobind
git clone --quiet "$checkout" source
tools/bin/python -m build --sdist --outdir dist source >/dev/null

if command -v ccache >/dev/null; then
  # pip builds in a new folder each time. With these the compiler sees the same paths, and so compiles only once.
  mkdir builds
  export TMPDIR=$work/builds CCACHE_BASEDIR=$work/builds CCACHE_NOHASHDIR=1 SKBUILD_BUILD_DIR=build/dev
  export CMAKE_ARGS="-DCMAKE_CXX_COMPILER_LAUNCHER=ccache -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON \
    -Dnanobind_DIR=$(tools/bin/python -m nanobind --cmake_dir) ${CMAKE_ARGS:-}"
fi
tools/bin/python -m pip wheel --quiet --no-deps --wheel-dir dist dist/*.tar.gz
commit=$(git -C source rev-parse HEAD)
cp -r source/instances/town .
rm -rf source

for package in "$work"/dist/*.whl "$work"/dist/*.tar.gz "git+file://$checkout@$commit"; do
  rm -rf empty out runcut.yaml
  "$python" -m venv --without-pip empty
  tools/bin/python -m pip --python empty/bin/python install --quiet --no-compile "$package"
  empty/bin/runcut init town >/dev/null
  empty/bin/runcut solve runcut.yaml --iterations 1 --workers 1 >/dev/null 2>log || { cat log; exit 1; }
  empty/bin/runcut check runcut.yaml out/plan.json >/dev/null
  test -s out/report.html || { cat log; echo "no report.html"; exit 1; }
  echo "ok: ${package##*/}:" out/*
done
