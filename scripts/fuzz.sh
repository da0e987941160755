#!/usr/bin/env bash
# usage: fuzz.sh TARGET [SECONDS]
#
# Fuzzes one parser (archive, bcif, binary, foldcomp, graph6, json, list, mmcif or pdb) under a memory cap. Needs cargo-fuzz.
set -euo pipefail
cd "$(dirname "$0")/.."

target=${1:?usage: fuzz.sh TARGET [SECONDS]}
corpus=tests/fuzz/corpus/$target
mkdir -p "$corpus"
ddgp() { cargo run --quiet --release -- "$@"; }

case $target in
    archive)
        # A name given twice becomes a hard link.
        tar -b 1 -cf "$corpus/linked.tar" -C tests/fixtures triangle.txt.xz ./triangle.txt.xz
        for packer in gzip bzip2 xz zstd; do
            if command -v "$packer" >/dev/null; then "$packer" <"$corpus/linked.tar" >"$corpus/linked.$packer"; fi
        done
        cp tests/fixtures/archives/*.zip "$corpus"
        for tar in tests/fixtures/archives/*.tar.gz; do
            gzip -dc "$tar" >"$corpus/$(basename "$tar" .gz)"
        done
        ;;
    # The seed has three residues of data/peptide.pdb, in every encoding.
    bcif) cp tests/fuzz/seeds/blocks.msgpack "$corpus" ;;
    binary)
        cp tests/fixtures/version-1.ddgp "$corpus"
        ddgp generate --family glued --k 2 --n 5-9 --pruning 4 --count 40 -o "$corpus/lanes.ddgp"
        ;;
    foldcomp)
        entry=tests/fixtures/foldcomp/chain.fcz
        tr '|' '}' <$entry >"$corpus/entry"
        { cat $entry $entry; printf '|1\t877\t877\n0\t0\t877\n|0\ta\t0\n1\tb\t0\n'; } >"$corpus/database"
        ;;
    graph6) printf 'C~\nD~{\n~??C~\n:CcKI\n:Fa@x^\n' >"$corpus/both" ;;
    json)
        sed 's/^.*"k"://' tests/fixtures/version-1.jsonl | split -l 1 - "$corpus/line-"
        printf '%s\n' 1, '"nodes":[' '{' '"id":1' '},' '{"id":2}],' '"links":[[1,2]]' '}' '{"k":1,"n":1}' >"$corpus/flush"
        ;;
    list)
        head -n 24 data/peptide.nmr >"$corpus/eight"
        printf 'u;v;duv\n1;2;1,5\n1;3;2\n2;3;1\n' >"$corpus/csv"
        printf 'param Kdim := 2;\nparam : E : c I :=\n1 2 1 1\n1 3 1 1\n2 3 1 1\n;\n' >"$corpus/ampl"
        printf '4 6\n1 2\n1 3\n1 4\n2 3\n2 4\n3 4\n' >"$corpus/sizes"
        printf 'i,j,dist_min,dist_max\n1,2,1,2\n' >"$corpus/header"
        printf 'A title\nsource target\na b\na c\nb c\n' >"$corpus/names"
        printf '"from","to"\nA,1\nA,2\n1,2\nNA,2\n' >"$corpus/mixed"
        printf "0 1 {'weight': 1.5}\n" >"$corpus/attributed"
        printf '%s\n' '%%MatrixMarket matrix coordinate real general' '2 2 1' '2 1 1.5' >"$corpus/coordinate"
        printf '%s\n' '%%MatrixMarket matrix array real symmetric' '2 2' 0 1 0 >"$corpus/array"
        echo '{"nodes":[{"id":1},{"id":"b"}],"links":[{"source":1,"target":"b","ub":2}]}' >"$corpus/node-link"
        printf "with file: data/peptide.nmr\nwith format: Id1 Id2 lb ub\nwith separator: ' '\n" >"$corpus/mdf"
        ;;
    pdb)
        head -n 14 data/peptide.pdb >"$corpus/peptide"
        tr -s ' ' <"$corpus/peptide" >"$corpus/spaced"
        sed 'p; s/^\(ATOM.\{12\}\)./\1B/' "$corpus/peptide" >"$corpus/locations"
        ;;
    mmcif)
        {
            echo loop_
            printf '_atom_site.%s\n' auth_atom_id auth_comp_id auth_asym_id auth_seq_id Cartn_{x,y,z} pdbx_PDB_model_num
            awk '/^ATOM/ && $2 < 13 { print $3, $4, $5, $6, $7, $8, $9, 1 }' data/peptide.pdb
        } >"$corpus/peptide"
        sed "s/ A / [a {'b':'''c'''}] /" "$corpus/peptide" >"$corpus/lists"
        ;;
esac

# The parsers are safe Rust, so overflow checks and assertions serve in place of a sanitizer.
cargo fuzz run --fuzz-dir tests/fuzz --sanitizer none --debug-assertions --release "$target" -- \
    -max_total_time="${2:-300}" -max_len=4096 -rss_limit_mb=2048 -timeout=20
