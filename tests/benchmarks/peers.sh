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

# Its kernels are compiled on first use, which no measurement should include.
for model in diagonal bayes ibm5 ibm2 phrase; do
    set -- "$folder/release/bin/smtdb" "$folder/warm.duckdb" --model "$model" --quiet
    "$1" train "$2" smtdb/_demo/corpus.tsv "$3" "$4" "$5"
    test "$model" = phrase || "$1" align "$2" "$3" "$4" "$5" >/dev/null
    case $model in ibm2 | phrase) echo "Le chat dort." | "$1" decode "$2" "$3" "$4" "$5" ;; esac
done
"$1" align "$2" --model hmm --quiet >/dev/null
