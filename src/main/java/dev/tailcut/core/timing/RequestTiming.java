package dev.tailcut.core.timing;

import dev.tailcut.core.kinds.Behaviour;
import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.core.kinds.Sample;
import java.util.List;
import java.util.Set;
import java.util.function.ToDoubleFunction;

/**
 * The timings of one request, recorded together once its last copy has ended. Instants count from the start of the
 * run.
 *
 * @param latencyNanos from arrival to the answer's last byte or to the deadline; {@link #NO_LATENCY} for a request
 *     that failed, streamed or lost its client
 * @param kind the number of the request's kind when it arrived
 */
public record RequestTiming(
        long request, long arrivalNanos, long latencyNanos, boolean replicable, int kind, List<CopyTiming> copies) {
    public static final long NO_LATENCY = -1;

    /** A copy has helped if it cut this share of the latency, which copies that are alike seldom do. */
    private static final double HELPFUL_CUT = 0.25;

    /** A request of no known kind. */
    public RequestTiming(
            long request, long arrivalNanos, long latencyNanos, boolean replicable, List<CopyTiming> copies) {
        this(request, arrivalNanos, latencyNanos, replicable, 0, copies);
    }

    public RequestTiming withCopies(List<CopyTiming> others) {
        return new RequestTiming(request, arrivalNanos, latencyNanos, replicable, kind, others);
    }

    /** Whether a second copy ran to its end, and cut the first one's time by much. */
    public boolean wasHelpedByACopy() {
        if (copies.size() < 2 || copies.get(1).outcome() != Outcome.OK) {
            return false;
        }
        long withSecond = copies.get(1).endNanos() - copies.get(0).startNanos();
        return copyHelped((double) copies.get(0).durationNanos(), (double) withSecond);
    }

    /** Whether a copy cut a request's time by much. Both times run from the start of the first copy. */
    public static boolean copyHelped(double firstCopy, double withCopy) {
        return withCopy < (1 - HELPFUL_CUT) * firstCopy;
    }

    /** The request as a sample of its kind. It must have had a copy. {@code seen} is added to, and kept. */
    public Sample toSample(RequestLine line, Set<Behaviour> seen) {
        if (wasHelpedByACopy()) {
            seen.add(Behaviour.HELPED_BY_A_COPY);
        }
        return new Sample(request, line, copies.get(0).durationNanos() / 1e9, seen);
    }

    public RequestTiming ofKind(int number) {
        return number == kind
                ? this
                : new RequestTiming(request, arrivalNanos, latencyNanos, replicable, number, copies);
    }

    /** This request with the weight of each copy multiplied by what the function gives for it. */
    public RequestTiming weighed(ToDoubleFunction<CopyTiming> factor) {
        var weighed = new CopyTiming[copies.size()];
        boolean changed = false;
        for (int i = 0; i < weighed.length; i++) {
            double by = factor.applyAsDouble(copies.get(i));
            weighed[i] = by == 1 ? copies.get(i) : copies.get(i).weighed(by);
            changed |= by != 1;
        }
        return changed ? withCopies(List.of(weighed)) : this;
    }
}
