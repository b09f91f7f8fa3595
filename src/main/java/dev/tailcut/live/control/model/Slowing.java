package dev.tailcut.live.control.model;

import dev.tailcut.core.timing.RequestTiming;
import java.util.List;

/**
 * How much extra copies slow first copies, through whatever the backends share.
 *
 * @param log the logarithm of the factor by which a first copy takes longer
 * @param error the standard error of that
 */
public record Slowing(double log, double error) {
    public static final Slowing NONE = new Slowing(0, 0);

    /** The contention's line is fitted near the usual number running, and is not trusted to more than halve a time. */
    private static final double MOST_RELIEF = 0.5;

    /**
     * What a fitted {@link Contention} implies for some requests. A wait for a database lengthens a straggler by a
     * smaller share than it does a usual copy, so the figure is taken to be uncertain by half.
     *
     * @param requests in order of arrival, and at least one
     */
    public static Slowing byContention(double slope, List<RequestTiming> requests) {
        double extraNanos =
                requests.stream().mapToDouble(OneCopyReplay::extraNanos).sum();
        long spanNanos = requests.get(requests.size() - 1).arrivalNanos()
                - requests.get(0).arrivalNanos();
        double log = -Math.log(1 - Math.min(MOST_RELIEF, slope * extraNanos / Math.max(1, spanNanos)));
        return new Slowing(log, log / 2);
    }
}
