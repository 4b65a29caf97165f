#!/usr/bin/env bash
# Packs the libraries, then follows the tutorial and runs the programs in tests/Packages on those packages, outside the checkout.
# Arguments go to `dotnet pack`.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
# A version with no suffix, since NuGet is stricter with those.
version="0.0.$(date +%s)"
cache=$(dotnet nuget locals global-packages --list | sed 's/^global-packages: //')
trap 'wait; rm -rf "$work" "$cache"/ferp.*/"$version"' EXIT

dotnet pack Ferp.Functional.sln --output "$work/feed" -p:PackageVersion="$version" "$@"
for project in src/*/; do
  name=$(basename "$project")
  [[ $name == Ferp.Analyzers* ]] && continue
  contents=$(unzip -Z1 "$work/feed/$name.$version.nupkg")
  for file in README.md "lib/net10.0/$name.dll" "lib/net10.0/$name.xml"; do
    grep -qx "$file" <<< "$contents" || { echo "The package $name lacks $file."; exit 1; }
  done
  [ -f "$work/feed/$name.$version.snupkg" ] || { echo "The package $name has no symbols."; exit 1; }
done

export FerpVersion=$version RestoreAdditionalProjectSources=$work/feed
root=$PWD
mkdir "$work/csharp" "$work/fsharp"

# Each build keeps about one core busy, so the tutorials go on beside the rest.
(cd "$work/csharp" && "$root/eng/follow-tutorial.sh" "$root"/docs/tutorial/[1-9]*.md) &
csharp=$!
(cd "$work/fsharp" && "$root/eng/follow-tutorial.sh" "$root/docs/tutorial/fsharp.md") &
fsharp=$!

cp -r tests/Packages "$work/use"
cd "$work/use"

# expect TEXT COMMAND...: the command succeeds, and the last line that it prints is TEXT.
expect() {
  local printed
  printed=$("${@:2}") || { echo "$printed"; exit 1; }
  [ "${printed##*$'\n'}" = "$1" ] || { echo "Expected '$1' from ${*:2}, but it printed:"; echo "$printed"; exit 1; }
  echo "ok: $1"
}

expect 104 dotnet run --project FirstProgram
expect 'all about tea' dotnet run --project Readme
expect 'total 42' dotnet run --project FSharpHost

echo 'static class Impure { public static (long, Ferp.Functional.Eff) Stamp(long s) => (DateTime.Now.Ticks, Ferp.Functional.Effects.None); }' > FirstProgram/Impure.cs
grep -q FERP001 <<< "$(dotnet build FirstProgram --no-restore || true)" || { echo "The core package's analyzer did not warn."; exit 1; }

dotnet publish NativeHost --output native | tee native.log
if grep -E 'IL[0-9]{4}' native.log | grep -v "Assembly 'LanguageExt.Core'"; then exit 1; fi
expect 'native True, price 42, action init, action Scanned, request GetPrice, action Priced' native/NativeHost
wait "$csharp"
wait "$fsharp"
