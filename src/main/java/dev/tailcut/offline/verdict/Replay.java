package dev.tailcut.offline.verdict;

import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.function.IntToDoubleFunction;

/**
 * Plays recorded arrivals through a tier under one plan. Requests wait in one queue for a free worker. An extra copy
 * starts only on a free worker and within the budget, and runs to its end.
 *
 * <p>It counts the tier's workers together, and leaves the choice of backend to {@link Copies}.
 */
final class Replay {
    /** The budget starts with room for about this many copies, as a running proxy's would have. */
    private static final int STARTING_COPIES = 10;

    private record Hedge(double due, int request, int copy, double firstStart) {}

    private final ReplayInput input;
    private final Copies copies;
    private final int workers;
    private final PriorityQueue<Double> busyUntil = new PriorityQueue<>();
    private final PriorityQueue<Double> extrasUntil = new PriorityQueue<>();
    private final PriorityQueue<Hedge> hedges = new PriorityQueue<>(Comparator.comparingDouble(Hedge::due));
    private final double[] latencies;
    private final double[] work;
    private double allowance;
    private int waited;

    private Replay(ReplayInput input, Copies copies) {
        this.input = input;
        this.copies = copies;
        workers = input.tier.backends() * input.tier.room();
        latencies = new double[input.count()];
        work = new double[latencies.length];
    }

    /** As the log's own proxy served the requests. */
    static Replay plain(ReplayInput input, Copies copies) {
        var replay = new Replay(input, copies);
        replay.run(false, 1, 0, kind -> Double.POSITIVE_INFINITY);
        return replay;
    }

    /** As tailcut would, with extra copies after each kind's delay. A kind whose delay is infinite gets none. */
    static Replay hedged(
            ReplayInput input, Copies copies, int replicas, double budget, IntToDoubleFunction delayOfKind) {
        var replay = new Replay(input, copies);
        replay.run(true, replicas, budget, delayOfKind);
        return replay;
    }

    double latency(int request) {
        return latencies[request];
    }

    /** The backend time of all the request's copies. */
    double work(int request) {
        return work[request];
    }

    double waitProbability() {
        return (double) waited / latencies.length;
    }

    private void run(boolean steers, int replicas, double budget, IntToDoubleFunction delayOfKind) {

        double now = Double.NEGATIVE_INFINITY;
        for (int request = 0; request < latencies.length; request++) {
            double arrival = input.arrival(request);
            now = Math.max(now, arrival);
            startHedgesBefore(now);
            now = hasRoomAt(now) ? now : busyUntil.remove();
            waited += now > arrival ? 1 : 0;
            // A backend can be avoided only while the others have a worker free.
            boolean steered = steers && busyUntil.size() + input.tier.room() < workers;
            double seconds = slowingAt(now) * (steered ? copies.steered(request) : copies.recorded(request));
            double wait = steers ? 0 : input.waitInBackend(request);
            busyUntil.add(now + seconds);
            latencies[request] = Math.max(now - arrival, wait) + seconds;
            work[request] = seconds;
            if (budget > 0 && seconds > 0) {
                allowance += (budget + (request < STARTING_COPIES ? 1 : 0)) * seconds;
            }
            double delay = delayOfKind.applyAsDouble(input.kindOf(request));
            for (int copy = 1; copy < replicas && delay < seconds; copy++) {
                if (input.isReplicable(request)) {
                    hedges.add(new Hedge(now + delay, request, copy, now));
                }
            }
        }
        startHedgesBefore(Double.POSITIVE_INFINITY);
    }

    private void startHedgesBefore(double now) {
        while (!hedges.isEmpty() && hedges.element().due() < now) {
            Hedge hedge = hedges.remove();
            int request = hedge.request();
            double sinceArrival = hedge.due() - input.arrival(request);
            if (sinceArrival >= latencies[request] || !(allowance > 0)) {
                continue;
            }
            if (!hasRoomAt(hedge.due())) {
                hedges.add(new Hedge(busyUntil.element(), request, hedge.copy(), hedge.firstStart()));
                continue;
            }
            double seconds =
                    slowingAt(hedge.due()) * copies.extra(request, hedge.copy(), hedge.due() - hedge.firstStart());
            extrasUntil.add(hedge.due() + seconds);
            busyUntil.add(hedge.due() + seconds);
            latencies[request] = Math.min(latencies[request], sinceArrival + seconds);
            work[request] += seconds;
            allowance -= seconds;
        }
    }

    /** The recorded times hold the effect of the other first copies already, but not that of extra ones. */
    private double slowingAt(double now) {
        while (!extrasUntil.isEmpty() && extrasUntil.element() <= now) {
            extrasUntil.remove();
        }
        return 1 + input.contention * extrasUntil.size();
    }

    private boolean hasRoomAt(double now) {
        while (!busyUntil.isEmpty() && busyUntil.element() <= now) {
            busyUntil.remove();
        }
        return busyUntil.size() < workers;
    }
}
