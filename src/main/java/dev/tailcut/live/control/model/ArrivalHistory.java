package dev.tailcut.live.control.model;

import dev.tailcut.model.trace.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The rate of arrivals, from counts that are weighed by their {@link Recency}. */
public final class ArrivalHistory {
    /** A count spans at least this long, which is short enough to see a jump within a second. */
    private static final long LEAST_COUNT_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    /** The counts that are kept. They span two minutes of heavy traffic, and longer in light traffic. */
    private static final int KEPT = 480;

    /** A count's time is cut to this many times its neighbours', or a lull would dilute the rate that requests meet. */
    private static final double LONGEST_LULL = 6;

    /** The requests a second, and since when they have come at about that rate, which is 0 if they always have. */
    public record Traffic(double rate, long sinceNanos) {}

    private record Count(long startNanos, long arrivals, double seconds) {}

    private final List<Count> counts = new ArrayList<>();
    private long startNanos;
    private long counted;
    private Traffic traffic = new Traffic(0, 0);

    /** The rate is 0 until a first count is full. */
    public Traffic traffic() {
        return traffic;
    }

    /** Takes the number of requests that have arrived so far. */
    public void record(long nowNanos, long arrivals) {
        if (arrivals == counted && counts.isEmpty()) {
            startNanos = nowNanos;
        } else if (arrivals - counted >= Recency.BLOCK && nowNanos - startNanos >= LEAST_COUNT_NANOS) {
            counts.add(new Count(startNanos, arrivals - counted, (nowNanos - startNanos) / 1e9));
            counts.subList(0, Math.max(0, counts.size() - KEPT)).clear();
            startNanos = nowNanos;
            counted = arrivals;
            traffic = estimate();
        }
    }

    private Traffic estimate() {
        double[] rates = counts.stream()
                .mapToDouble(count -> Math.log(count.arrivals() / count.seconds()))
                .toArray();
        var recency = new Recency(rates, 1, Numbers::median);
        double arrivals = 0;
        double seconds = 0;
        for (int i = 0; i < rates.length; i++) {
            double longest = LONGEST_LULL * counts.get(i).arrivals() / Math.exp(recency.level(i));
            arrivals += recency.weight(i) * counts.get(i).arrivals();
            seconds += recency.weight(i) * Math.min(counts.get(i).seconds(), longest);
        }
        int from = recency.steadyFrom();
        return new Traffic(arrivals / seconds, from == 0 ? 0 : counts.get(from).startNanos());
    }
}
