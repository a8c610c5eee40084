#!/usr/bin/env bash
# The C++ tests under AddressSanitizer and UndefinedBehaviorSanitizer, the parallel ones under
# ThreadSanitizer, then each fuzz target for $1 seconds, or a fixed number of seeded runs.
set -euo pipefail
cd "$(dirname "$0")/.."

# Every kernel is tested, even on a CPU that lacks the widest.
if grep -q avx512_vpopcntdq /proc/cpuinfo; then emulate=OFF; else emulate=ON; fi

build() {
  cmake -S . -B "$1" -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DBURR_TOOLS=ON \
    -DBURR_WERROR=ON -DBURR_NATIVE=OFF -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS=-O1 \
    -DCMAKE_UNITY_BUILD=ON -DBURR_SANITIZE="$2" -DBURR_EMULATE_AVX512=$emulate >/dev/null
  cmake --build "$1" --parallel "$(nproc)" --target "${@:3}"
}

build build-asan address,undefined,fuzzer-no-link burr_tests fuzz_image fuzz_lines
build-asan/test/native/burr_tests

build build-tsan thread burr_tests
# ThreadSanitizer needs its address ranges free, which a wide randomisation does not leave.
setarch --addr-no-randomize build-tsan/test/native/burr_tests parallel

if [[ -n ${1:-} ]]; then length=-max_total_time=$1; else length=-runs=150000; fi
fuzz() {
  local corpus=build-asan/corpus-$1
  rm -rf "$corpus"
  mkdir "$corpus"
  "build-asan/test/native/fuzz_$1" -seed=1 "$length" -timeout=10 -verbosity=0 -print_funcs=0 -print_final_stats=1 \
    -artifact_prefix=build-asan/ "$corpus" "${@:2}"
}
fuzz image test/golden/images test/golden/images-2 test/golden/images-3
fuzz lines
