/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_ACPI_H
#define HIDI2C_ACPI_H

#include "i2c-hid.h"

union acpi_object;

/* Without CONFIG_ACPI none of this is built, and the compiler drops every call. */
extern const struct acpi_device_id hidi2c_acpi_ids[];
int hidi2c_acpi_describe(struct i2c_client *client, struct hidi2c_facts *facts);
void hidi2c_acpi_set_power(struct device *dev, bool on);

/* dsm.c */
int hidi2c_dsm_decode(const union acpi_object *answer);
int hidi2c_dsm_functions(struct device *dev);
int hidi2c_dsm_register(struct device *dev);

/* crs.c */
void hidi2c_crs_describe(struct device *dev, struct hidi2c_facts *facts);
bool hidi2c_crs_has_rival(struct device *dev);
struct gpio_desc *hidi2c_crs_get_line(struct device *dev);

#endif
