package dev.tailcut.live.control.model;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.model.fit.LoadEffect;
import dev.tailcut.model.simulation.Interference;
import java.util.Arrays;
import java.util.List;

/**
 * The {@link LoadEffect} in a timing window, as the simulator applies it.
 *
 * @param slope the share by which a copy slows for each one more that is running in the pool
 * @param usual the number running at which the factor is 1
 */
record Contention(double slope, double usual) implements Interference {
    private static final Contention ABSENT = new Contention(0, 0);

    /** If doubling the number running slows copies by less than this, the effect is within the fit's own error. */
    private static final double MIN_EFFECT = 0.05;

    /** The line is fitted near the usual number running, and is not trusted to change a time more than fourfold. */
    private static final double MAX_FACTOR = 4;

    /** A regression of the first copies' log durations on the number of copies that were running in the pool. */
    static Contention of(List<RequestTiming> requests) {
        List<CopyTiming> copies = Timings.firstCopies(requests);
        if (Timings.manyWereCutShort(copies)) {
            // Cancelling cuts short the copies that had company, which would read as the opposite of contention.
            return ABSENT;
        }
        double[] running = copies.stream().mapToDouble(CopyTiming::inPool).toArray();
        double usual = Arrays.stream(running).average().orElse(0);
        double slope = LoadEffect.slope(
                running, copies.stream().mapToDouble(CopyTiming::logDuration).toArray());
        return slope * usual > MIN_EFFECT ? new Contention(Math.min(slope, 1 / usual), usual) : ABSENT;
    }

    double factor(int running) {
        return Math.max(1 / MAX_FACTOR, Math.min(MAX_FACTOR, 1 + slope * (running - usual)));
    }

    @Override
    public double duration(double work, int backend, double now, int running) {
        return work * factor(running);
    }
}
