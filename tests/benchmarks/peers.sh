#!/bin/sh
# Install the peers in the folder given. KenLM's lmplz needs cmake, a C++ compiler and Boost
# (Debian: libboost-program-options-dev, -system-dev, -thread-dev and -test-dev).
set -eu
folder=$1
python3 -m venv "$folder"
"$folder/bin/pip" install --quiet systran-align eflomal 'sil-machine[thot]' opusfilter simalign translate-toolkit torch==2.13.0 'transformers<5'
"$folder/bin/pip" download --quiet --no-deps --no-binary kenlm kenlm==0.3.0 --dest "$folder"
tar -xf "$folder/kenlm-0.3.0.tar.gz" -C "$folder"
cmake -S "$folder/kenlm-0.3.0" -B "$folder/build" -DCMAKE_CXX_FLAGS=-w >/dev/null
cmake --build "$folder/build" --parallel 2 --target lmplz query >/dev/null
cp "$folder/build/bin/lmplz" "$folder/build/bin/query" "$folder/bin/"

# Their catalogues are the documents that are translated and checked.
"$folder/bin/pip" install --quiet --no-deps --target "$folder/catalogues" django==5.2 wagtail==8.1.1

# The last release, to compare with.
release=$folder/release
python3 -m venv "$release"
mkdir -p "$release/source"
git archive 93532f2ca3b1f1efcdde12f1d5438524c0c48e77 | tar -x -C "$release/source"
"$release/bin/pip" install --quiet --constraint "$release/source/tests/requirements.lock" "$release/source"

# Its kernels are compiled on first use, which no measurement should include.
"$release/bin/smtdb" compile --quiet
touch "$folder/ready"
