#!/usr/bin/env bash
# Lists a C# package's new public members in its PublicAPI.Unshipped.txt: eng/update-api.sh src/Ferp.Functional
# It never writes a released line, and fails if the code no longer has one.
set -euo pipefail
project=${1:?usage: eng/update-api.sh src/<package>}
compgen -G "$project/*.csproj" > /dev/null || { echo "$project has no C# project. For F#, run SurfaceTests, which says what to copy." >&2; exit 1; }
api="$project/PublicAPI.Unshipped.txt"
[ -f "$project/PublicAPI.Shipped.txt" ] || echo '#nullable enable' > "$project/PublicAPI.Shipped.txt"
before=$(cat "$api" 2> /dev/null || echo '#nullable enable')
echo '#nullable enable' > "$api"

# Only this package's own errors count as new members. Any other, a dependency's included, leaves the file as it was.
errors=$(dotnet build "$project" -tl:off 2>&1 | grep ': error ' | sort -u || true)
own="RS0016: .*/$(basename "$project")\.csproj\]"
if grep -v "$own" <<< "$errors" | grep . >&2; then
  echo "$before" > "$api"
  echo "Mend those first. RS0017 means that a released member has changed or gone: restore it." >&2
  exit 1
fi
sed -n "s/.*RS0016: Symbol '\(.*\)' is not part of the declared.*/\1/p" <<< "$errors" | LC_ALL=C sort -u >> "$api"
