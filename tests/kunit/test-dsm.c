// SPDX-License-Identifier: GPL-2.0
/*
 * What firmware's _DSM may answer, and the register that this means.
 */

#include <linux/acpi.h>

#include "i2c-hid-acpi.h"
#include "rig.h"

#define INTEGER(n)	{ .integer = { ACPI_TYPE_INTEGER, n } }
#define BUFFER(bytes)	{ .buffer = { ACPI_TYPE_BUFFER, sizeof(bytes) - 1, (u8 *)(bytes) } }
#define PACKAGE(n, ...)	\
	{ .package = { ACPI_TYPE_PACKAGE, n, (union acpi_object[]){ __VA_ARGS__ } } }

static const struct {
	const char *name;
	union acpi_object answer;
	int result;
} answers[] = {
	{ "an integer", INTEGER(0x20), 0x20 },
	{ "register 0", INTEGER(0), 0 },
	{ "register 0xffff", INTEGER(0xffff), 0xffff },
	{ "Ones, of which 16 bits count", INTEGER(U64_MAX), 0xffff },
	{ "a package of one integer", PACKAGE(1, INTEGER(1)), 1 },
	{ "an empty package", { .package = { ACPI_TYPE_PACKAGE } }, -ENODATA },
	{ "a package of two", PACKAGE(2, INTEGER(1), INTEGER(2)), -ENODATA },
	{ "a package of a buffer", PACKAGE(1, BUFFER("\x20")), -ENODATA },
	{ "a zero buffer", BUFFER("\0"), -ENODATA },
	{ "an empty buffer", BUFFER(""), -ENODATA },
	{ "a string", { .string = { ACPI_TYPE_STRING, 2, "20" } }, -ENODATA },
};

TABLE(answers);

static void only_an_integer_gives_a_register(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, hidi2c_dsm_decode(&ROW(answers)->answer), ROW(answers)->result);
}

static void no_answer_gives_no_register(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, hidi2c_dsm_decode(NULL), -ENODATA);
}

static struct kunit_case dsm[] = {
	TABLE_CASE(only_an_integer_gives_a_register, answers),
	KUNIT_CASE(no_answer_gives_no_register),
	{}
};

PURE_SUITE("dsm", dsm);
