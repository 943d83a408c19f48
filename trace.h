/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Steps, states and recoveries. The kernel's i2c events show the wire.
 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM hidi2c

#if !defined(HIDI2C_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define HIDI2C_TRACE_H

#include <linux/device.h>
#include <linux/tracepoint.h>

/* Arrays, since __assign_str() differs between kernels. */
#define HIDI2C_TRACE_TEXT 24

TRACE_EVENT(hidi2c_step,
	    TP_PROTO(struct device *dev, int step, int error),
	    TP_ARGS(dev, step, error),
	    TP_STRUCT__entry(__array(char, dev, HIDI2C_TRACE_TEXT)
			     __field(int, step)
			     __field(int, error)),
	    TP_fast_assign(strscpy(__entry->dev, dev_name(dev), HIDI2C_TRACE_TEXT);
			   __entry->step = step;
			   __entry->error = error;),
	    TP_printk("dev=%s step=%d error=%d", __entry->dev, __entry->step, __entry->error));

TRACE_EVENT(hidi2c_state,
	    TP_PROTO(struct device *dev, const char *state),
	    TP_ARGS(dev, state),
	    TP_STRUCT__entry(__array(char, dev, HIDI2C_TRACE_TEXT)
			     __array(char, state, HIDI2C_TRACE_TEXT)),
	    TP_fast_assign(strscpy(__entry->dev, dev_name(dev), HIDI2C_TRACE_TEXT);
			   strscpy(__entry->state, state, HIDI2C_TRACE_TEXT);),
	    TP_printk("dev=%s state=%s", __entry->dev, __entry->state));

TRACE_EVENT(hidi2c_recovery,
	    TP_PROTO(struct device *dev, const char *cause, int rung),
	    TP_ARGS(dev, cause, rung),
	    TP_STRUCT__entry(__array(char, dev, HIDI2C_TRACE_TEXT)
			     __array(char, cause, HIDI2C_TRACE_TEXT)
			     __field(int, rung)),
	    TP_fast_assign(strscpy(__entry->dev, dev_name(dev), HIDI2C_TRACE_TEXT);
			   strscpy(__entry->cause, cause, HIDI2C_TRACE_TEXT);
			   __entry->rung = rung;),
	    TP_printk("dev=%s cause=%s rung=%d", __entry->dev, __entry->cause, __entry->rung));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
