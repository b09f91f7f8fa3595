package dev.tailcut.core.dispatch;

import java.util.List;
import java.util.Map;

/**
 * What the scheduler knows of one kind of request at one instant. Its times are 0 until enough have been answered.
 *
 * @param hedgeDelaySeconds the age at which the adaptive hedge now copies its requests, or would
 * @param hedgeShare the most that the adaptive hedge may add to its work, or 0 if it is not hedged
 * @param losing whether the adaptive hedge's copies have saved next to no time
 * @param notCopied how many of its requests have had no extra copy, for each reason that has occurred
 */
public record KindRecord(
        double medianSeconds,

        double hedgeDelaySeconds,
        double hedgeShare,
        boolean losing,
        Map<NotCopied, Long> notCopied) {
    private static final KindRecord NONE = new KindRecord(0, 0, 0, false, Map.of());

    /** The record of a number, which is empty if no request has had the number. */
    public static KindRecord of(int kind, List<KindRecord> records) {
        return kind >= 0 && kind < records.size() ? records.get(kind) : NONE;
    }

    /** The age at which its requests are due a copy under a plan. */
    public double delayUnder(Plan plan) {
        return plan.isAdaptive() ? hedgeDelaySeconds : plan.delaySeconds();
    }

    public boolean isKnown() {
        return medianSeconds > 0;
    }
}
