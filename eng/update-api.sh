#!/usr/bin/env bash
# Brings a package's PublicAPI.Unshipped.txt in line with its code: eng/update-api.sh src/Ferp.Functional
set -euo pipefail
project=${1:?usage: eng/update-api.sh src/<package>}
api="$project/PublicAPI.Unshipped.txt"
[ -f "$project/PublicAPI.Shipped.txt" ] || echo '#nullable enable' > "$project/PublicAPI.Shipped.txt"
echo '#nullable enable' > "$api"
log=$(dotnet build "$project" -tl:off 2>&1 || true)
sed -n "s/.*RS0016: Symbol '\(.*\)' is not part of the declared.*/\1/p" <<< "$log" | LC_ALL=C sort -u >> "$api"
if grep ': error ' <<< "$log" | grep -v RS0016 | sort -u | grep .; then exit 1; fi
