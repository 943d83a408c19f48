// SPDX-License-Identifier: GPL-2.0
/*
 * Asks firmware's _DSM where the HID descriptor is.
 */

#include <linux/acpi.h>
#include <linux/cleanup.h>
#include <linux/slab.h>

#include "i2c-hid-acpi.h"

#define DSM_REVISION	1
#define DSM_FUNCTIONS	0
#define DSM_REGISTER	1

static const guid_t dsm_guid = GUID_INIT(0x3cdff6f7, 0x4267, 0x4555,
					 0xad, 0x05, 0xb3, 0x0a, 0x3d, 0x89, 0x38, 0xde);

/*
 * Return: the register, for which 0 is valid, or -ENODATA. Firmware that knows
 * of no fitted part gives a buffer, or nothing.
 */
int hidi2c_dsm_decode(const union acpi_object *answer)
{
	if (answer && answer->type == ACPI_TYPE_PACKAGE && answer->package.count == 1)
		answer = answer->package.elements;
	if (!answer || answer->type != ACPI_TYPE_INTEGER)
		return -ENODATA;
	return answer->integer.value & U16_MAX;
}

static union acpi_object *evaluate(struct device *dev, u64 function)
{
	return acpi_evaluate_dsm(ACPI_HANDLE(dev), &dsm_guid, DSM_REVISION, function, NULL);
}

/* Call it even when the answer is known: it also takes the pad from PS/2 emulation. */
int hidi2c_dsm_register(struct device *dev)
{
	union acpi_object *answer __free(kfree) = evaluate(dev, DSM_REGISTER);

	return hidi2c_dsm_decode(answer);
}

/* Firmware may get this wrong: no register other than 0 is ever doubted for it. */
int hidi2c_dsm_functions(struct device *dev)
{
	union acpi_object *answer __free(kfree) = evaluate(dev, DSM_FUNCTIONS);

	if (!answer || answer->type != ACPI_TYPE_BUFFER || !answer->buffer.length)
		return -ENODATA;
	return answer->buffer.pointer[0];
}
