#!/usr/bin/env bash
# Builds a libFuzzer program for each parser, with the address and undefined-behaviour sanitizers,
# and runs some or all of them in build/fuzz. On Debian it needs clang-16 and libclang-rt-16-dev.
#
#   tools/fuzz.sh [SECONDS [PARSER...]]
#
# A finding is left as build/fuzz/PARSER-crash-*, or -timeout-* or -oom-*. Once it is mended, it
# belongs in tests/fuzz/findings.hpp. Any further seeds go to build/fuzz/corpus/PARSER.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
seconds=${1:-180}
parsers=("${@:2}")
[ ${#parsers[@]} -gt 0 ] || parsers=(gmsh vtk vtu xdmf carp tetgen abaqus medit csv config)
compile=("${CXX:-clang++-16}" -std=c++20 -DFMT_HEADER_ONLY -DMYOFEM_WITH_ZLIB -D_GLIBCXX_ASSERTIONS "-I$root/include")

mkdir -p "$root/build/fuzz"
cd "$root/build/fuzz"
if [ ! -d corpus ]; then
  "${compile[@]}" "$root/tests/fuzz/sanitized.cpp" -o write_seeds -lz
  ./write_seeds corpus
fi
if [ ! -x fuzzer ] || [ -n "$(find "$root/include/myofem/io" "$root/tests/fuzz" -newer fuzzer)" ]; then
  "${compile[@]}" -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
    "$root/tests/fuzz/fuzzer.cpp" -o fuzzer -lz
fi
for parser in "${parsers[@]}"; do
  ln -sf fuzzer "fuzz_$parser"
  "./fuzz_$parser" "corpus/$parser" "-max_total_time=$seconds" "-artifact_prefix=$parser-" \
    -max_len=8192 -timeout=20 -rss_limit_mb=2048
done
