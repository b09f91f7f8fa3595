package dev.tailcut.offline.verdict;

import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.KindRecord;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.model.simulation.Replay;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** The arrivals to replay, and the tier that serves them. They may go through the recorded requests more than once. */
final class ReplayInput {
    /** So many requests are played twice, the first time uncounted, so that the hedge and the budget are under way. */
    private static final int WARM_UP = 1_000;

    final Requests requests;
    final Tier tier;

    /** The share by which a copy slows for each extra copy that is running. */
    private final double contention;

    private final double[] arrivals;
    private final double[] waits;

    /** What each request met under one plan, in seconds, and what the scheduler knew of each kind at the end. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared, and has up to 100,000 of each.
    record Played(double[] waits, double[] latencies, double[] work, List<KindRecord> kinds) {}

    /**
     * Lays out the recorded arrivals from 0, at the tier's rate. Without instants they are Poisson.
     *
     * @param waits how long each request waited in its backend
     * @param recordedRate the rate at which the requests came
     */
    ReplayInput(Requests requests, double[] waits, Tier tier, double contention, double recordedRate, int rounds) {
        this.contention = contention;
        this.requests = requests;
        this.waits = waits;
        this.tier = tier;
        arrivals = new double[rounds * requests.count()];
        var random = new SplittableRandom(1);
        double time = 0;
        for (int i = 1; i < arrivals.length; i++) {
            int request = i % requests.count();
            double gap = request == 0
                    ? Double.NaN
                    : (requests.get(request).arrival()
                                    - requests.get(request - 1).arrival())
                            * recordedRate;
            time += (Double.isNaN(gap) ? random.nextExponential() : gap) / tier.rate();
            // Requests are in order of their starts, and a proxy's queue can start one before an earlier arrival.
            arrivals[i] = Math.max(arrivals[i - 1], time);
        }
    }

    int count() {
        return arrivals.length;
    }

    int[] ofKind(int kind) {
        int[] members = requests.ofKind(kind);
        return IntStream.range(0, arrivals.length / requests.count())
                .flatMap(round -> Arrays.stream(members).map(request -> round * requests.count() + request))
                .toArray();
    }

    /** Replays the requests as the log's own proxy served them, with their waits inside the backends. */
    Played playPlain(Copies copies) {
        Played played = play(Plan.of(Policy.NONE, 1), (request, copy, backend, age) -> copies.seconds(request, 0));
        Arrays.setAll(played.latencies(), i -> Math.max(played.waits()[i], waits[i % waits.length]) + played.work()[i]);
        return played;
    }

    Played play(Plan plan, Copies copies) {
        int warm = Math.min(WARM_UP, count());
        // The warm-up ends before the counted requests begin, with time for all its copies to end.
        double start = arrivals[warm - 1]
                + IntStream.range(0, warm)
                        .mapToDouble(i -> copies.seconds(i, 0))
                        .sum();
        IntUnaryOperator requestAt = place -> place < warm ? place : place - warm;
        var recording = new Replay.Recording() {
            @Override
            public int count() {
                return warm + arrivals.length;
            }

            @Override
            public double arrival(int place) {
                return place < warm ? arrivals[place] : start + arrivals[place - warm];
            }

            @Override
            public double seconds(int place, Copy<?> copy, double age, int extraCopies) {
                // The recorded times hold the effect of the other first copies already, but not that of extra ones.
                return (1 + contention * extraCopies)
                        * copies.seconds(requestAt.applyAsInt(place), copy.number() - 1, copy.backend(), age);
            }

            @Override
            public int kindOf(int place) {
                return requests.kindOf(requestAt.applyAsInt(place) % requests.count());
            }

            @Override
            public boolean isReplicable(int place) {
                return requests.isReplicable(requestAt.applyAsInt(place) % requests.count());
            }
        };
        var replay = new Replay(recording, tier.backends(), tier.room(), plan);
        Function<IntToDoubleFunction, double[]> counted =
                of -> IntStream.range(warm, warm + count()).mapToDouble(of).toArray();
        return new Played(
                counted.apply(replay::waitOf),
                counted.apply(replay::latency),
                counted.apply(replay::work),
                replay.kindRecords());
    }
}
