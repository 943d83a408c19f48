/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_ACPI_H
#define HIDI2C_ACPI_H

#include "i2c-hid.h"

union acpi_object;

/* dsm.c */
int hidi2c_dsm_decode(const union acpi_object *answer);
int hidi2c_dsm_functions(struct device *dev);
int hidi2c_dsm_register(struct device *dev);

/* crs.c */
void hidi2c_crs_describe(struct device *dev, struct hidi2c_facts *facts);
bool hidi2c_crs_shares_irq(struct device *dev, struct device *other);
struct gpio_desc *hidi2c_crs_get_line(struct device *dev);

#endif
