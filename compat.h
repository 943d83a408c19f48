/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All differences between kernels. Distributions backport, so the compiler is
 * asked what a kernel has; its version number never is.
 */
#ifndef HIDI2C_COMPAT_H
#define HIDI2C_COMPAT_H

#include <linux/i2c.h>

#if __has_include("linux/unaligned.h")
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

/* Of two probe functions, the one that fits: I2C probes used to take the matching ID. */
#define hidi2c_pick_probe(plain, with_id)						\
	__builtin_choose_expr(__same_type(((struct i2c_driver *)NULL)->probe,		\
					  int (*)(struct i2c_client *)), plain, with_id)

#endif
