#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Python installs all else (laptop/packages.py), but a minimal Debian 12 lacks Python.
set -e
"$1" -c 'import sys, lzma; sys.exit(sys.version_info < (3, 10))' 2>/dev/null && exit
if ! grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; then
	echo "Please install Python 3.10 or later, and name it with PYTHON= if it is not $1." >&2
	exit 1
fi
echo "Installing with apt-get, as root: python3" >&2
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
$sudo apt-get -q update
$sudo env DEBIAN_FRONTEND=noninteractive apt-get -q install -y --no-install-recommends python3
