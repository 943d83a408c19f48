# SPDX-License-Identifier: GPL-2.0
# "make rpm" builds this, beside a tarball of the checkout.

%global debug_package %{nil}
# DKMS compiles the sources as they are, and the scripts say which shell they need.
%undefine __brp_mangle_shebangs

Name:           hidi2c-dkms
Version:        #VERSION#
Release:        1%{?dist}
Summary:        HID over I2C driver with fault recovery, and hidi2cctl
License:        GPL-2.0-only
Source0:        hidi2c-%{version}.tar.gz
Source1:        initramfs.sh
BuildRequires:  gcc make
Requires:       dkms findutils
Requires(preun): dkms
Recommends:     kernel-devel-matched openssl

%description
hidi2c drives the touchpads, touchscreens, keyboards and sensor hubs that speak
HID over I2C. It is loaded ahead of the kernel's own driver,
which stays as the fallback. DKMS builds it for each kernel that has headers.

%prep
%setup -q -n hidi2c-%{version}

%build
make hidi2cctl

%install
DESTDIR=%{buildroot} dist/files copy rpm
make install-tool DESTDIR=%{buildroot} PREFIX=/usr SBIN_LINK=no
# The folders that are ours alone, and every file elsewhere.
find %{buildroot} -mindepth 1 \( -type d -name '*hidi2c*' -prune -o ! -type d \) -printf '/%%P\n' |
	sed '/man8/s/$/*/' >files

%files -f files
%license LICENSE
%dir /usr/share/fish
%dir /usr/share/fish/vendor_completions.d
%dir /usr/share/zsh
%dir /usr/share/zsh/site-functions

# This runs after the files of an older version, or of the same one, have been replaced.
%posttrans
/usr/lib/hidi2c/build-module --all
. /usr/lib/hidi2c/initramfs.sh
. /usr/lib/hidi2c/advise.sh
refresh_initramfs all
advise || :

%preun
dkms remove -m hidi2c -v %{version} --all || :

%postun
%include %{SOURCE1}
[ "$1" != 0 ] || refresh_initramfs all || :
