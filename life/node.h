/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_NODE_H
#define HIDI2C_NODE_H

#include "i2c-hid.h"
#include "wire/protocol.h"

enum hidi2c_step {
	HIDI2C_STEP_NONE,
	HIDI2C_STEP_FIRMWARE,
	HIDI2C_STEP_DESCRIPTOR,
	HIDI2C_STEP_POWER,
	HIDI2C_STEP_RESET,
	HIDI2C_STEP_REPORT_DESC,
	HIDI2C_STEPS
};

struct hidi2c_node;

int hidi2c_nodes_init(void);
void hidi2c_nodes_exit(void);
struct hidi2c_node *hidi2c_node_claim(struct i2c_client *client);
void hidi2c_node_set_facts(struct hidi2c_node *node, const struct hidi2c_facts *facts);
void hidi2c_node_set_descriptor(struct hidi2c_node *node, const struct hidi2c_descriptor *desc);
void hidi2c_node_set_answered(struct hidi2c_node *node);
void hidi2c_node_set_result(struct hidi2c_node *node, enum hidi2c_step step, int err);
bool hidi2c_node_answered(struct hidi2c_node *node);
bool hidi2c_node_retaken(struct hidi2c_node *node);
bool hidi2c_node_has_sibling(struct hidi2c_node *node, struct device *dev);
void hidi2c_node_let_go(struct hidi2c_node *node, struct device *dev, bool bound, bool retake);

const char *hidi2c_step_name(enum hidi2c_step step);
const char *hidi2c_reason(int err);

#endif
