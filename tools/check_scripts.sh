#!/usr/bin/env bash
# Lint and type-check the scripts of the report, the app and the study. Users need none of this: nothing is built.
set -euo pipefail
cd "$(dirname "$0")/.."

joined=$(mktemp -d)
trap 'rm -rf "$joined"' EXIT

# A page's scripts share one scope, so they are linted as one file, as the page holds them.
check_page() {
  local name=$1
  shift
  npx --yes --package typescript@5 tsc --allowJs --checkJs --noEmit --strict --target es2022 \
    --lib es2023,dom,dom.iterable "$@"
  cat "$@" >"$joined/$name.js"
  (cd "$joined" && npx --yes --package @biomejs/biome@2 biome lint --error-on-warnings "$name.js")
}

report=regionpop/outputs/report
check_page app "$report"/{helpers,shared,map,zoom,charts,tables,join,controls}.js \
  regionpop/app/web/{requests,work,results,files,describe,levers,estates,scenarios,projects,resume}.js
check_page study "$report/helpers.js" regionpop/outputs/study/{data,charts,maps,figure,tables,controls}.js
