/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All differences between kernels. Distributions backport, so the compiler is
 * asked what a kernel has, and its version number only where that cannot tell.
 */
#ifndef HIDI2C_COMPAT_H
#define HIDI2C_COMPAT_H

#include <linux/version.h>

#define HIDI2C_SINCE(major, minor) \
	(LINUX_VERSION_MAJOR * 1000 + LINUX_VERSION_PATCHLEVEL >= (major) * 1000 + (minor))

#include <linux/fs_struct.h>
#include <linux/hid.h>
#include <linux/i2c.h>
#include <linux/timer.h>

#if __has_include("linux/unaligned.h")
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

#if !HIDI2C_SINCE(6, 2)
#define timer_delete_sync del_timer_sync
#endif

/* Until 7.3, kernel threads see the root file system without asking. */
#ifndef scoped_with_init_fs
#define scoped_with_init_fs()
#endif

/*
 * Whether the HID core takes a report that is shorter than declared. Late 6.x.y
 * have the function, which Kbuild looks for, and still refuse such reports.
 */
#if defined(HAVE_HID_SAFE_INPUT_REPORT) && HIDI2C_SINCE(7, 0)
#define HIDI2C_CORE_PADS 1
#else
#define HIDI2C_CORE_PADS 0
#endif

static inline void hidi2c_hand_over(struct hid_device *hid, u8 *data, size_t room, size_t size)
{
#if HIDI2C_CORE_PADS
	hid_safe_input_report(hid, HID_INPUT_REPORT, data, room, size, 1);
#else
	hid_input_report(hid, HID_INPUT_REPORT, data, size, 1);
#endif
}

/* Of two probe functions, the one that fits: I2C probes used to take the matching ID. */
#define hidi2c_pick_probe(plain, with_id)						\
	__builtin_choose_expr(__same_type(((struct i2c_driver *)NULL)->probe,		\
					  int (*)(struct i2c_client *)), plain, with_id)

#endif
