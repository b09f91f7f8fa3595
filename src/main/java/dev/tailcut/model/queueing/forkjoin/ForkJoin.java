package dev.tailcut.model.queueing.forkjoin;

import dev.tailcut.model.stochastic.CopyTimes;
import java.util.stream.IntStream;

/**
 * Poisson requests that each need k of their copies, on n servers with a queue each: the formulas of Joshi, Soljanin
 * and Wornell, "Efficient Redundancy Techniques for Latency Reduction in Cloud Systems". A method that cites a theorem
 * describes the system in which every request is queued at all n servers.
 */
public record ForkJoin(int n, int k, double rate, CopyTimes service) {
    /**
     * Returns the system of a single group of r servers, when requests are spread over such groups at random (Lemma 3).
     */
    public ForkJoin group(int r) {
        return new ForkJoin(r, k, rate * r / n, service);
    }

    /**
     * Returns the split-merge queue, in which all n servers are held until k copies end. For k = 1 it is the system
     * itself (Theorem 1), and otherwise its mean is an upper bound (Theorem 4).
     */
    public SingleServer splitMerge() {
        return new SingleServer(rate, service.nth(k, n));
    }

    /** Returns a lower bound on the mean response time (Theorem 4). */
    public double latencyAtLeast() {
        return service.nth(k, n).mean() + new SingleServer(rate, service.nth(1, n)).meanWait();
    }

    /** Returns an upper bound on the mean server time that a request takes (Theorem 5). */
    public double costAtMost() {
        return (k - 1) * service.mean()
                + (n - k + 1) * service.nth(1, n - k + 1).mean();
    }

    /** Returns a lower bound on the mean server time that a request takes (Theorem 5). */
    public double costAtLeast() {
        return IntStream.rangeClosed(1, k)
                        .mapToDouble(i -> service.nth(i, n).mean())
                        .sum()
                + (n - k) * service.nth(1, n - k + 1).mean();
    }

    /**
     * Returns an upper bound on the mean response time when only k copies ever start (Theorem 6, which for k = n is
     * Lemma 8).
     */
    public double earlyCancelLatencyAtMost() {
        return new SingleServer(rate * k / n, service.alone()).meanLongestOf(k);
    }

    /** The chance of waiting in the M/M/n queue of the same load, which must be stable (Erlang's C formula). */
    private double earlyCancelWaitChance() {
        double offered = rate * service.mean();
        double blocked = 1;
        for (int servers = 1; servers <= n; servers++) {
            blocked = offered * blocked / (servers + offered * blocked);
        }
        return blocked / (1 - offered / n * (1 - blocked));
    }

    /**
     * Returns the approximate mean response time when only one copy starts. The system is then M/G/n (Theorem 2), for
     * which this is Lee and Longton's approximation.
     */
    public double earlyCancelLatency() {
        double mean = service.mean();
        return mean + service.alone().moment(2) / (2 * mean) * earlyCancelWaitChance() / (n - rate * mean);
    }
}
