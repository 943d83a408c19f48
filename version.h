/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_RELEASE_H
#define HIDI2C_RELEASE_H

/* The one version: of the module, of hidi2cctl and of every package. */
#define HIDI2C_RELEASE "1.1.0"

#endif
