// SPDX-License-Identifier: GPL-2.0
/*
 * What the model can be, apart from its own touchpad.
 */

#include "rig.h"

static void describe(const char *text)
{
	u8 bytes[128];

	model_bytes("report_descriptor", bytes, unhex(bytes, text));
}

/* The protocol's example: 52 bytes; input 1, output 1, features 8, 0x42 and 14. */
void be_numbered(void)
{
	describe("06 00 ff 0a 01 00 a1 01 15 00 26 ff 00 75 08\n"
		 "85 01 95 03 09 01 81 02 95 01 09 01 91 02\n"
		 "85 08 95 02 09 01 b1 02 85 42 09 01 b1 02 85 0e 95 01 09 01 b1 02 c0");
	model("max_input 11; max_output 5");
}

/* 3 bytes of input, 1 of output, 2 of feature */
void be_unnumbered(void)
{
	describe("06 00 ff 09 01 a1 01 15 00 26 ff 00 75 08\n"
		 "95 03 09 01 81 02 95 01 09 01 91 02 95 02 09 01 b1 02 c0");
	model("max_input 11; max_output 5");
}

/* Unnumbered: modifiers, a spare byte and six keys in; five LEDs out */
void be_keyboard(void)
{
	describe("05 01 09 06 a1 01 05 07 19 e0 29 e7 15 00 25 01 75 01 95 08 81 02\n"
		 "95 01 75 08 81 03 95 05 75 01 05 08 19 01 29 05 91 02 95 01 75 03 91 03\n"
		 "95 06 75 08 25 65 05 07 19 00 29 65 81 00 c0");
	model("max_input 10; max_output 3");
}

/* Input 0x0b of 17 bytes, for the "rmi" switch; input 1 of 200; feature and output 2 of 1000 */
void be_large(void)
{
	describe("06 00 ff 09 01 a1 01 15 00 26 ff 00 75 08 85 0b 95 11 09 01 81 02\n"
		 "85 01 95 c8 09 01 81 02 85 02 96 e8 03 09 01 b1 02 09 01 91 02 c0");
	model("max_input 40; max_output 1003; rmi 1");
}
