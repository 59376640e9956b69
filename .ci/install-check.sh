#!/usr/bin/env bash
# Installs linetick into an empty project, from a tarball and from a git URL, and uses it there.
set -euo pipefail
repo=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export XDG_CACHE_HOME=$work/cache

npm pack --silent --pack-destination "$work" >/dev/null
for source in "$work"/linetick-*.tgz "git+file://$repo"; do
  cd "$(mktemp -d "$work/project-XXXX")"
  echo '{}' >package.json
  npm install --silent "$source"

  echo 'enum Answer { Yes = 42 } console.log(Answer.Yes);' >script.ts
  test "$(npx linetick -o out.html script.ts 2>report.txt)" = 42
  grep -q 'exit 0' report.txt

  code='import { measure, type Profile } from "linetick"; export const n: number = measure(() => 1).result; export type P = Profile;'
  echo "$code" | tee imports.mts >requires.cts
  "$repo/node_modules/.bin/tsc" --strict --module nodenext --target es2022 imports.mts requires.cts
  node imports.mjs
  node requires.cjs
  echo "installed and ran from ${source##*/}"
done
