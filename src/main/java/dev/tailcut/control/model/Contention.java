package dev.tailcut.control.model;

import dev.tailcut.simulation.Interference;
import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.Outcome;
import dev.tailcut.trace.RequestTiming;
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
    /** Within so few requests, a drift in the service itself cannot pass for an effect of the crowd. */
    private static final int BLOCK = 50;

    private static final double MIN_DEVIATIONS = 5;
    /** Doubling the crowd must slow copies by this much for the effect to be worth modelling. */
    private static final double MIN_EFFECT = 0.05;

    private static final double MAX_FACTOR = 4;

    /** A regression of log duration on the crowd, over first copies that ran to the end. */
    static Contention of(List<RequestTiming> requests) {
        List<CopyTiming> copies =
                requests.stream().map(request -> request.copies().get(0)).toList();
        if (copies.stream().filter(copy -> copy.outcome() != Outcome.OK).count() > copies.size() / 50) {
            // Cancelling cuts short the copies that had company, which would read as the opposite of contention.
            return ABSENT;
        }
        double crowdSquares = 0;
        double timeSquares = 0;
        double products = 0;
        for (int start = 0; start + BLOCK <= copies.size(); start += BLOCK) {
            List<CopyTiming> block = copies.subList(start, start + BLOCK);
            double crowd = block.stream().mapToInt(CopyTiming::inPool).average().orElseThrow();
            double time =
                    block.stream().mapToDouble(Contention::logTime).average().orElseThrow();
            for (CopyTiming copy : block) {
                crowdSquares += Math.pow(copy.inPool() - crowd, 2);
                timeSquares += Math.pow(logTime(copy) - time, 2);
                products += (copy.inPool() - crowd) * (logTime(copy) - time);
            }
        }
        double usual = copies.stream().mapToInt(CopyTiming::inPool).average().orElse(0);
        double slope = products / crowdSquares;
        double deviations = products / Math.sqrt(crowdSquares * timeSquares / copies.size());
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

    private static double logTime(CopyTiming copy) {
        return Math.log(copy.durationNanos() + 1000.0);
    }
}
