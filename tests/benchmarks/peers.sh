#!/bin/sh
# Install the peers in the folder given. KenLM's lmplz needs cmake, a C++ compiler and Boost
# (Debian: libboost-program-options-dev, -system-dev, -thread-dev and -test-dev).
set -eu
folder=$1
python3 -m venv "$folder"
"$folder/bin/pip" install --quiet systran-align eflomal 'sil-machine[thot]'
"$folder/bin/pip" download --quiet --no-deps --no-binary kenlm kenlm==0.3.0 --dest "$folder"
tar -xf "$folder/kenlm-0.3.0.tar.gz" -C "$folder"
cmake -S "$folder/kenlm-0.3.0" -B "$folder/build" -DCMAKE_CXX_FLAGS=-w >/dev/null
cmake --build "$folder/build" --parallel 2 --target lmplz query >/dev/null
cp "$folder/build/bin/lmplz" "$folder/build/bin/query" "$folder/bin/"

# The last release, to compare with.
python3 -m venv "$1/release"
mkdir -p "$1/release/source"
git archive d2b5ca466bfd76bb00bf30e63658fbf7816b862c | tar -x -C "$1/release/source"
"$1/release/bin/pip" install --quiet --constraint tests/requirements.lock "$1/release/source"
