#!/usr/bin/env bash
# Runs Stryker.NET on the core, and fails under a score of 90%. Arguments go to Stryker; reports go to artifacts/mutation.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# It runs on a copy with no solution, since Stryker would otherwise build every project and run every test.
git -C "$root" ls-files -z --cached --others --exclude-standard ':!*.sln' | tar -C "$root" --null --files-from - --create | tar -C "$work" --extract
dotnet tool install dotnet-stryker --version 5.1.0 --tool-path "$work/tools"
cd "$work/eng/Mutation"

# A mutant that allocates without end must fail by itself, and not take the machine's memory.
DOTNET_GCHeapHardLimit=0x60000000 "$work/tools/dotnet-stryker" --output "$root/artifacts/mutation" "$@"
