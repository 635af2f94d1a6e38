#!/usr/bin/env bash
# Fuzzes every target in turn, or those whose "package Name" matches the first argument.
# FUZZTIME is the time for each.
set -euo pipefail
cd "$(dirname "$0")/.."

git grep -Eo '^func Fuzz\w+' -- '*_test.go' | sed -E 's|/[^/]*:func | |' | grep -E "${1:-.}" |
	while read -r package name; do
		echo "$package $name"
		# By default each new input may be minimized for a minute, in which nothing is fuzzed.
		go test "./$package" -run '^$' -fuzz "^$name\$" -fuzztime "${FUZZTIME:-10m}" -fuzzminimizetime 200x </dev/null
	done
