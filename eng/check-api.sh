#!/usr/bin/env bash
# Fails if a released line of API has changed or gone. The build holds the code to the Shipped files, and this holds those
# files to eng/released-api.txt, whose rows are: version, file, the number of lines it had then, and their SHA-256.
# It reads no history, so it works in a shallow clone or an archive. A release appends its lines and adds its rows.
set -euo pipefail
cd "$(dirname "$0")/.."
status=0
fail() { echo "$1" >&2; status=1; }

while read -r version file lines digest; do
  [ "$(head -n "$lines" "$file" | sha256sum)" = "$digest  -" ] ||
    fail "$file no longer starts with the $lines lines released in $version. Restore them, and list new API in the Unshipped file."
done < eng/released-api.txt

for file in src/*/*.Shipped.*; do
  [ "$(grep -c '' "$file")" -le 1 ] || grep -qF " $file $(grep -c '' "$file") " eng/released-api.txt ||
    fail "$file is not as long as any release left it. List new API in the Unshipped file, or add the release to eng/released-api.txt."
done

if grep -HniE '\*REMOVED\*|^\s*### *(Removed|Changed) Rules' src/*/*.Shipped.* src/*/*.Unshipped.* >&2; then
  fail "Released API may not be removed or changed. Delete the lines above, and restore what they name."
fi
exit "$status"
