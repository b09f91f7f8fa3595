package dev.tailcut.live.control.model;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.model.simulation.Interference;
import java.util.List;

/**
 * How copies slow each other through something that the backends share, such as a database. The number running swings
 * by chance from one copy to the next, so the effect shows before any plan has added load.
 *
 * @param slope the share by which a copy slows for each one more that is running in the pool
 * @param usual the number running at which the factor is 1
 */
record Contention(double slope, double usual) implements Interference {
    private static final Contention ABSENT = new Contention(0, 0);

    /** Copies are compared within blocks this short, so that a drift in the service cannot pass for contention. */
    private static final int BLOCK = 50;

    /** Neighbouring copies see nearly the same number running, so the regression overstates its own certainty. */
    private static final double MIN_DEVIATIONS = 5;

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
        double runningSquares = 0;
        double timeSquares = 0;
        double products = 0;
        for (int start = 0; start + BLOCK <= copies.size(); start += BLOCK) {
            List<CopyTiming> block = copies.subList(start, start + BLOCK);
            double running =
                    block.stream().mapToInt(CopyTiming::inPool).average().orElseThrow();
            double time = block.stream()
                    .mapToDouble(CopyTiming::logDuration)
                    .average()
                    .orElseThrow();
            for (CopyTiming copy : block) {
                runningSquares += Math.pow(copy.inPool() - running, 2);
                timeSquares += Math.pow(copy.logDuration() - time, 2);
                products += (copy.inPool() - running) * (copy.logDuration() - time);
            }
        }
        double usual = copies.stream().mapToInt(CopyTiming::inPool).average().orElse(0);
        double slope = products / runningSquares;
        double deviations = products / Math.sqrt(runningSquares * timeSquares / copies.size());
        return deviations > MIN_DEVIATIONS && slope * usual > MIN_EFFECT
                ? new Contention(Math.min(slope, 1 / usual), usual)
                : ABSENT;
    }

    double factor(int running) {
        return Math.max(1 / MAX_FACTOR, Math.min(MAX_FACTOR, 1 + slope * (running - usual)));
    }

    @Override
    public double duration(double work, int backend, double now, int running) {
        return work * factor(running);
    }
}
