#!/usr/bin/env bash
# Install the last commit as users do, outside the checkout, and do the main job of the plain install
# and of each extra alone: from a wheel, from a git URL, and with the lowest versions allowed. Needs uv.
set -euo pipefail
repository=$(git rev-parse --show-toplevel)
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; rm -rf "$work"' EXIT
cd "$work"
git clone --quiet "$repository" source
uv build --quiet source --out-dir dist
cp source/smtdb/_demo/* .
unset PYTHONPATH

# grep -q would stop reading at its first match, and so fail the command before it.
has() {
    grep "$@" >/dev/null
}

plain() {
    rm -f db zh english
    smtdb demo --quiet >/dev/null
    smtdb train db corpus.tsv --model phrase --languages fr,en --quiet
    smtdb align db --model hmm >links
    printf 'msgid ""\nmsgstr ""\n\nmsgid "Le chat dort."\nmsgstr ""\n' >in.po
    smtdb translate db in.po -o out.po --quiet
    grep -q '^msgstr ".*cat' out.po
    printf '# Le chat dort. Le chien lit.\n' | gzip | smtdb translate db - --input-format markdown --quiet | has '^# .*cat.*dog'
    cut -f1 corpus.tsv >doc.fr
    cut -f2 corpus.tsv >doc.en
    smtdb pair doc.fr doc.en --quiet | has 'Le chat dort.*The cat sleeps'
    { printf 'Il a 3 chats.\tHe has 13 cats.\n' | smtdb check db - --quiet || true; } | has numbers
    smtdb lm english doc.en --order 2 --quiet
    smtdb perplexity english doc.en --format json | has with_unknowns
    smtdb terms db chat --quiet | has cat
    smtdb export db interlinear text.flextext --quiet
    smtdb remember db 'Zut !' 'Drat!'
    smtdb saved db | has Drat
    smtdb forget db 'Zut !'
    rm db.inbox
    printf 'The user\t删除用户\n' | smtdb train zh - --format tsv --no-header --model hmm --quiet
    test "$(echo 删除用户 | smtdb tokenize zh --side target)" = '删除 用户'
    { smtdb serve db 2>&1 || true; } | has 'pip install'
}

serve() {
    smtdb serve db --port 0 >address &
    until test -s address; do kill -0 $!; sleep 1; done
    curl -sf "$(cat address)translate" -d 'q=Le chat dort.&source=fr&target=en' | has cat
    curl -sf "$(cat address)" | has -i '<html'
    curl -sf "$(cat address)openapi.json" | has suggest
    kill $! && wait
    rm address
}

cluster() {
    cat >spread.py <<'END'
from distributed import Client
import smtdb

if __name__ == "__main__":
    with Client(n_workers=1, threads_per_worker=1, dashboard_address="127.0.0.1:0") as client:
        with smtdb.Database("spread", cluster=client, temp_dir=".") as db:
            db.train("corpus.tsv", model="hmm", languages="fr,en")
            print(*db.align(), sep="\n")
END
    python spread.py | cmp - links
    rm spread
}

encoder() {
    smtdb train db --model hmm --encoder google-bert/bert-base-multilingual-cased --quiet
    printf 'Le chat dort\tThe cat sleeps\n' >pair.tsv
    smtdb align db pair.tsv --model hmm | has -x '0-0 1-1 2-2'
}

for way in ${@:-wheel git lowest}; do
    uv venv --quiet --python 3.11 "$way"
    source "$way/bin/activate"
    for job in plain serve cluster encoder; do
        extra=${job#plain}
        case $way in
            wheel) from=("smtdb[$extra] @ $(echo dist/*.whl)") ;;
            git) from=("smtdb[$extra] @ git+file://$repository") ;;
            lowest) from=(--resolution lowest-direct -r source/pyproject.toml ${extra:+--extra "$extra"} dist/*.whl) ;;
        esac
        uv pip install --quiet --exact "${from[@]}"
        $job
        echo "$way, $job: ok, with" $(uv pip freeze --quiet | grep -E '^(duckdb|numba|fastapi|distributed|torch)=')
    done
done
