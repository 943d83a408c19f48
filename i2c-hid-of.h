/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_OF_H
#define HIDI2C_OF_H

#include "i2c-hid.h"

extern const struct of_device_id hidi2c_of_ids[];
int hidi2c_of_describe(struct i2c_client *client, struct hidi2c_facts *facts);

#endif
