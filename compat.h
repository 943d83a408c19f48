/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All differences between kernels. Distributions backport, so the compiler is
 * asked what a kernel has; its version number never is.
 */
#ifndef HIDI2C_COMPAT_H
#define HIDI2C_COMPAT_H

#include <linux/i2c.h>

#if __has_include(<linux/unaligned.h>)
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

/* An I2C probe used to take the matching ID too. These adapt one that does not. */
#define HIDI2C_DEFINE_PROBE(fn)								\
	static int fn##_with_id(struct i2c_client *client, const struct i2c_device_id *id) \
	{										\
		return fn(client);							\
	}

#define HIDI2C_PROBE(fn)								\
	__builtin_choose_expr(__same_type(((struct i2c_driver *)NULL)->probe, &(fn)),	\
			      fn, fn##_with_id)

#endif
