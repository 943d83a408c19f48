#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# usage: need-python.sh PYTHON [TARGET...]
# The first thing that the test targets run. It turns away a host that they cannot work on, and
# installs Python, which a bare Debian lacks. Python installs all else: laptop/packages.py.
set -e
python=$1
shift
targets=${*:-demo}

refuse() {
	cat >&2 <<-END
	"make $targets" needs Debian 12 or later, or Ubuntu 24.04 or later, on x86-64.
	$1 Run it in a container, with podman or docker:

	  podman run --rm -it --platform linux/amd64 -v "\$PWD:/src:z" -v hidi2c:/root/.cache -w /src debian:13 sh -c 'apt-get update && apt-get install -y make && make $targets'

	Building and installing the driver need none of this: see Documentation/install.md.
	END
	exit 1
}

python_will_do() {
	"$python" -c 'import sys, lzma; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
}

# shellcheck source=/dev/null
[ ! -r "${OS_RELEASE:=/etc/os-release}" ] || . "$OS_RELEASE"
[ "$(uname -m)" = x86_64 ] || refuse "This machine is $(uname -m), and nothing was installed."
wrong_system="This is ${PRETTY_NAME:-another system}, and nothing was installed."
case "${ID:-}:${VERSION_ID:-}" in
debian:[0-9] | debian:1[01] | ubuntu:1* | ubuntu:2[0-3].*) refuse "$wrong_system" ;;
esac
case " ${ID:-} ${ID_LIKE:-} " in
*" debian "* | *" ubuntu "*) ;;
*) refuse "$wrong_system" ;;
esac

python_will_do && exit
if [ "$python" != /usr/bin/python3 ]; then
	echo "PYTHON=$python is not a whole Python 3.11 or later." >&2
	exit 1
fi
# python3-minimal lacks lzma, and is no reason to refuse.
! "$python" -c 'import sys; sys.exit(sys.version_info >= (3, 11))' 2>/dev/null ||
	refuse "$wrong_system"

echo "Installing with apt-get, as root: python3" >&2
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
apt_get() {
	$sudo env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300 "$@" >&2
}
# One broken source fails the update, and need not stop the installation.
apt_get update || true
if ! apt_get install -y --no-install-recommends python3; then
	echo "Could not run this; do it as root: apt-get install python3" >&2
	exit 1
fi
