# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Tells the user what stands between an installed hidi2c and their devices.
# Part of dist/setup and of the packages' scripts.

installed_module() {
	modinfo -k "$(uname -r)" "$@" hidi2c 2>/dev/null
}

# Secure Boot alone does not say: some distributions load any module under it.
signatures_required() {
	grep -qs Y /sys/module/module/parameters/sig_enforce ||
		grep -qsE '\[(integrity|confidentiality)\]' /sys/kernel/security/lockdown
}

dkms_certificate() {
	certificate=$(cat /etc/dkms/framework.conf /etc/dkms/framework.conf.d/*.conf 2>/dev/null |
		sed -n 's/^mok_certificate=//p' | tr -d "\"'" | tail -n 1)
	for file in "$certificate" /var/lib/dkms/mok.pub /var/lib/shim-signed/mok/MOK.der; do
		if [ -f "$file" ]; then
			echo "$file"
			return
		fi
	done
}

# The kernel lists each key that it holds by the key's identifier, or else by its serial number.
enrolled() {
	openssl x509 -inform DER -in "$1" -noout -serial -ext subjectKeyIdentifier 2>/dev/null |
		tr -d ' :' | sed -n 's/^\(serial=\)\{0,1\}\([0-9A-F]\{8,\}\)$/\2/p' |
		grep -qsiFf - /proc/keys
}

advise_on_signature() {
	signatures_required || return 0
	certificate=$(dkms_certificate)
	if [ -z "$certificate" ] || [ -z "$(installed_module -F signer)" ]; then
		cat <<-EOF

		hidi2c: this kernel loads only signed modules, and DKMS did not sign hidi2c.
		Install openssl and DKMS 3 or later, then install hidi2c again.
		Until then the kernel's own driver is used.
		EOF
	elif ! enrolled "$certificate"; then
		cat <<-EOF

		hidi2c: this kernel loads only signed modules (Secure Boot), and does not yet
		trust the key that DKMS signs with. To enrol it:
		  1. sudo mokutil --import $certificate    (choose a one-time password)
		  2. Reboot. On the blue screen choose Enroll MOK, Continue, Yes, and type it.
		Until then the kernel's own driver is used.
		EOF
	fi
}

advise_on_built_in_stock() {
	grep -qs '/i2c-hid-acpi\.ko' "/lib/modules/$(uname -r)/modules.builtin" || return 0
	cat <<-EOF

	hidi2c: i2c_hid_acpi is built into this kernel, and will bind first at each boot.
	"hidi2cctl try" moves a device to hidi2c.
	EOF
}

# The user's own files, and the rules and sleep hooks that packages bring. /lib may be /usr/lib.
advise_on_workarounds() {
	files=$(realpath -qe /etc/modprobe.d /etc/rc.local /etc/systemd/system /etc/pm \
		/etc/udev/rules.d /usr/local/bin /usr/local/sbin /usr/local/lib/udev/rules.d \
		/lib/udev/rules.d /usr/lib/udev/rules.d /lib/systemd/system-sleep \
		/usr/lib/systemd/system-sleep /usr/lib/pm-utils/sleep.d /usr/lib/elogind/system-sleep |
		xargs -r grep -RlIsE --exclude=hidi2c.conf '^[^#]*i2c[-_]hid' | sort -u)
	[ -n "$files" ] || return 0
	echo
	echo "hidi2c: these files name the kernel's own driver. See \"Moving from stock\" in"
	echo "/usr/share/doc/hidi2c/Documentation/install.md."
	echo "$files" | sed 's/^/  /'
}

advise() {
	if installed_module >/dev/null; then
		advise_on_signature
		advise_on_built_in_stock
	elif [ -d "/lib/modules/$(uname -r)" ]; then
		echo "hidi2c: not built for the running kernel, $(uname -r). Are its headers installed?"
	fi
	advise_on_workarounds
}
