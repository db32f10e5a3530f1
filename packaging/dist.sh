#!/usr/bin/env bash
# Builds the release archives into dist/, for make dist: dist.sh VERSION LDFLAGS ARCH...
# The same commit and the same Go give the same octets.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly version=$1 ldflags=$2 go=${GO:-go}
shift 2
export GOOS=linux CGO_ENABLED=0 LC_ALL=C

# Only what git tracks is shipped: a state folder in an example holds private keys.
if ! [[ -e .git ]]; then
  echo 'make dist needs a git checkout' >&2
  exit 2
fi
readonly time=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct)}

# The command holds other people's code, whose licences ask to travel with it.
copy_licences() {
  local module dir
  "$go" list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/fplc | sort -u |
    cat - <(echo "go $("$go" env GOROOT)") |
    while read -r module dir; do
      mkdir -p "$1/$module"
      find "$dir/" -maxdepth 1 -type f \( -iname 'LICEN[CS]E*' -o -iname 'NOTICE*' -o -iname 'COPYING*' \) -exec cp -t "$1/$module" {} +
    done
}

rm -rf dist
for arch; do
  export GOARCH=$arch
  name=fplc-$version-linux-$arch
  mkdir -p "dist/$name"
  "$go" build -trimpath -ldflags "-s -w $ldflags" -o "dist/$name/fplc" ./cmd/fplc
  cp packaging/fplc@.service "dist/$name/"
  git ls-files -z docs examples 'README*' 'LICENSE*' 'NOTICE*' | xargs -0 cp --parents -t "dist/$name"
  copy_licences "dist/$name/licenses"
  tar -C dist --sort=name --owner=0 --group=0 --numeric-owner --mode=u+w,go=rX --mtime="@$time" -cf - "$name" | gzip -n >"dist/$name.tar.gz"
  rm -rf "dist/$name"
done
cd dist
sha256sum -- *.tar.gz | tee SHA256SUMS
