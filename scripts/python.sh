#!/usr/bin/env bash
# Prints the first of these programs, or of the usual ones, that is a Python new enough for fmcrg.
(($# > 0)) || set -- python3 python3.{14..10} python
for python in "$@"; do
    if "$python" -c 'import sys, venv, ensurepip; sys.exit(sys.version_info < (3, 10))' 2>/dev/null; then
        echo "$python"
        exit 0
    fi
done
exit 1
