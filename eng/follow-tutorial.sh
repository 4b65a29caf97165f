#!/usr/bin/env bash
# Does what the given pages say, in the current folder, on the packages of version $FerpVersion.
#   A csharp or fsharp block is a whole file, which its first line names.
#   An sh block is run. A command that ends in "# dies" must fail, and one that ends in "# keeps running" is a server.
#   A text block is what the last sh block printed: those lines must be there, in that order.
set -euo pipefail
scratch=$(mktemp -d)
written=http://127.0.0.1:5080
address=$written
server=
trap '[ -z "$server" ] || kill "$server" || true; rm -rf "$scratch"' EXIT
export TreatWarningsAsErrors=true WarningsNotAsErrors='NU1603;NU1900;NU1905' no_proxy=127.0.0.1

fail() { echo "$page: $1"; cat "$scratch/printed"; exit 1; }

# Restoring is left to the build, which is quicker and knows the feed.
dotnet() {
  case "$*" in
    "add package Ferp."*) command dotnet "$@" --version "${FerpVersion:?}" --no-restore ;;
    "add package "* | "new "*) command dotnet "$@" --no-restore ;;
    *) command dotnet "$@" ;;
  esac
}

serve() {
  : > "$scratch/log"
  eval "exec ${1//$written/http://127.0.0.1:0}" >> "$scratch/log" 2>&1 < /dev/null &
  server=$!
  for _ in $(seq 3000); do
    address=$(sed -n 's/.*Now listening on: //p' "$scratch/log")
    [ -z "$address" ] || return 0
    kill -0 "$server" || break
    sleep 0.1
  done
  fail "'$1' did not listen: $(cat "$scratch/log")"
}

run() {
  : > "$scratch/printed"
  for line in "${block[@]}"; do
    case $line in
      *'# keeps running') serve "$line" ;;
      *'# dies') ! eval "$line" >> "$scratch/printed" 2>&1 < /dev/null || fail "'$line' should have failed." ;;
      *) eval "${line//$written/$address}" >> "$scratch/printed" 2>&1 < /dev/null || fail "'$line' failed." ;;
    esac
  done
}

expect() {
  local next=0
  while IFS= read -r line; do
    [ "$line" != "${block[next]-}" ] || next=$((next + 1))
  done < "$scratch/printed"
  [ "$next" -ge ${#block[@]} ] || fail "this line was not printed: ${block[next]}"
}

write() {
  [[ ${block[0]} =~ ^//\ ([A-Za-z]+\.[cf]s)$ ]] || fail "a block of code does not name its file: ${block[0]}"
  printf '%s\n' "${block[@]}" > "${BASH_REMATCH[1]}"
}

for page in "$@"; do
  mapfile -t lines < "$page"
  language=
  for text in "${lines[@]}"; do
    case $language:$text in
      :'```'*) language=${text:3} block=() ;;
      sh:'```') run; language= ;;
      text:'```') expect; language= ;;
      [cf]sharp:'```') write; language= ;;
      ?*:*) block+=("$text") ;;
    esac
  done
  [ -z "$language" ] || fail "a block of $language is not one that can be followed."
  echo "ok: $(basename "$page")"
done
