package dev.tailcut.live.control.model;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;
import java.util.function.IntToDoubleFunction;

/**
 * Counts of arrivals over the last two minutes, from which it finds the stretch in which the rate has been what it is
 * now. A fixed window would be too noisy at a steady rate, or too slow after a jump.
 *
 * <p>A split is believed when the likelihood ratio of two Poisson rates against one is large beside the noise between
 * neighbouring counts. Measuring that noise keeps short bursts from passing for shifts.
 */
public final class ArrivalHistory {
    /** Short enough to place a jump within a second, with a few counts on either side of it. */
    private static final long BUCKET_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    /** Two minutes, which gives the rate of one request a second to within 10%. */
    private static final int BUCKETS = 480;
    /** A steady rate passes this at some split in about one history of 2,000. */
    private static final double SHIFT_STATISTIC = 20;

    /** A stretch of steady traffic that reaches to the present; {@code shifted} if a different rate came before it. */
    public record Regime(long sinceNanos, long arrivals, double rate, boolean shifted) {}

    private record Mark(long nanos, long arrivals) {}

    private final Deque<Mark> marks = new ArrayDeque<>();

    public void record(long nowNanos, long arrivals) {
        if (marks.isEmpty() || nowNanos - marks.getLast().nanos() >= BUCKET_NANOS) {
            marks.addLast(new Mark(nowNanos, arrivals));
            if (marks.size() > BUCKETS) {
                marks.removeFirst();
            }
        }
    }

    /** The newest stretch of steady traffic. At least one count must have been recorded. */
    public Regime current() {
        Mark[] all = marks.toArray(Mark[]::new);
        int start = ChangePoint.newest(all.length - 2, from -> scores(all, from));
        // The bucket after a shift may hold some of both rates.
        Mark first = all[start > 0 && start < all.length - 2 ? start + 1 : start];
        Mark last = all[all.length - 1];
        long arrivals = last.arrivals() - first.arrivals();
        return new Regime(first.nanos(), arrivals, arrivals == 0 ? 0 : rate(first, last), start > 0);
    }

    private static IntToDoubleFunction scores(Mark[] all, int start) {
        double least = SHIFT_STATISTIC * dispersion(all, start);
        return split -> statistic(all[start], all[split], all[all.length - 1]) / least;
    }

    /** Twice the log-likelihood ratio of a rate on each side of the split, against one rate throughout. */
    private static double statistic(Mark from, Mark split, Mark to) {
        return 2 * (logLikelihood(from, split) + logLikelihood(split, to) - logLikelihood(from, to));
    }

    /** The counts' variance over their mean, from the steps between neighbours. The largest step may be the shift. */
    private static double dispersion(Mark[] all, int start) {
        double sum = 0;
        double largest = 0;
        int steps = 0;
        for (int i = start + 1; i < all.length - 1; i++) {
            double statistic = statistic(all[i - 1], all[i], all[i + 1]);
            sum += statistic;
            largest = Math.max(largest, statistic);
            steps += all[i + 1].arrivals() > all[i - 1].arrivals() ? 1 : 0;
        }
        return steps < 2 ? 1 : Math.max(1, (sum - largest) / (steps - 1));
    }

    /** The log-likelihood of a stretch at its own rate, less terms that cancel. */
    private static double logLikelihood(Mark from, Mark to) {
        long arrivals = to.arrivals() - from.arrivals();
        return arrivals == 0 ? 0 : arrivals * Math.log(rate(from, to));
    }

    private static double rate(Mark from, Mark to) {
        return (to.arrivals() - from.arrivals()) * 1e9 / (to.nanos() - from.nanos());
    }
}
