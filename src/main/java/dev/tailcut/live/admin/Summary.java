package dev.tailcut.live.admin;

import dev.tailcut.live.control.model.MeasuredGain;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.search.JsonFields;
import org.jspecify.annotations.Nullable;

/**
 * What tailcut gains and costs now, for a pool or a kind. The status, the metrics and the live page all take these
 * figures from here. Times are the objective's, in seconds, and a figure that is not known is NaN.
 *
 * @param unreplicated the latency without copies
 * @param extraWork the share by which copies raise the backends' work
 * @param measured whether all three figures were measured on the same requests. If not, {@code unreplicated} is the
 *     model's, and {@code extraWork} is an upper bound, as it leaves out what cancelling first copies saves
 * @param requests how many the latency is taken over
 */
record Summary(double latency, double unreplicated, double extraWork, boolean measured, int requests) {
    static final Summary UNKNOWN = new Summary(Double.NaN, Double.NaN, Double.NaN, false, 0);

    static Summary of(MeasuredGain gain, Objective objective) {
        return new Summary(
                objective.of(gain.actual()), objective.of(gain.oneCopy()), gain.extraWork(), true, gain.requests());
    }

    boolean isKnown() {
        return requests > 0;
    }

    @Nullable
    Object toJson() {
        return isKnown()
                ? JsonFields.object(
                        "latency", latency,
                        "unreplicated", JsonFields.finite(unreplicated),
                        "extra_work", JsonFields.finite(extraWork),
                        "measured", measured,
                        "requests", requests)
                : null;
    }
}
