/* SPDX-License-Identifier: GPL-2.0 */
/* The model's counters, for whoever defines NAME(). */
NAME(violations) NAME(transfers) NAME(failed_transfers) NAME(resets) NAME(power_ons)
NAME(sleeps) NAME(gets) NAME(sets) NAME(outputs) NAME(input_reads) NAME(unasked_reads)
NAME(longest_read) NAME(descriptor_reads) NAME(report_descriptor_reads) NAME(mode_sets)
NAME(ignored_writes) NAME(queued) NAME(delivered) NAME(lost) NAME(killed) NAME(wakeups)
NAME(wake_armings) NAME(dsm_calls) NAME(line_requests) NAME(trigger_sets) NAME(cuts)
NAME(vendor_writes) NAME(vendor_probes) NAME(spoiled)
NAME(withheld)	/* touches that went as a mouse's, or not at all, for the host's settings */
