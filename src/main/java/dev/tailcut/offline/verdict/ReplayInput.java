package dev.tailcut.offline.verdict;

import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.KindRecord;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.model.simulation.Machines;
import dev.tailcut.model.simulation.Replay;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * The arrivals to replay, and the pools that serve them, each behind a scheduler of its own. The arrivals may go
 * through the recorded requests more than once.
 */
final class ReplayInput {
    /** So many requests are played twice, the first time uncounted, so that the hedge and the budget are under way. */
    private static final int WARM_UP = 1_000;

    final Requests requests;
    final List<Served> pools;
    final Question question;

    private final double[] arrivals;
    private final double[] waits;

    /**
     * A pool, and what serves it.
     *
     * @param contention the share by which a copy slows for each extra copy that is running
     */
    record Served(Pool pool, Tier tier, Machines machines, double contention) {}

    /** What each request met under one plan, in seconds, and what its scheduler knew of each kind at the end. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared, and has up to 100,000 of each.
    record Played(double[] waits, double[] latencies, double[] work, List<KindRecord> kinds) {}

    /**
     * Lays out the recorded arrivals from 0. Without instants they are Poisson, at the rate of each pool.
     *
     * @param waits how long each request waited in its backend
     * @param speed how many times as quickly as recorded the requests come
     */
    ReplayInput(Requests requests, List<Served> pools, Question question, double[] waits, double speed, int rounds) {
        this.requests = requests;
        this.pools = pools;
        this.question = question;
        this.waits = waits;
        arrivals = new double[rounds * requests.count()];
        var random = new SplittableRandom(1);
        for (Served served : pools) {
            int[] own = inEachRound(served.pool().members().toArray());
            double time = 0;
            for (int i = 1; i < own.length; i++) {
                int request = own[i] % requests.count();
                int earlier = own[i - 1] % requests.count();
                double gap = request <= earlier
                        ? Double.NaN
                        : (requests.get(request).arrival()
                                        - requests.get(earlier).arrival())
                                / speed;
                time += Double.isNaN(gap)
                        ? random.nextExponential() / served.tier().rate()
                        : gap;
                // Requests are in order of their starts, and a proxy's queue can start one before an earlier arrival.
                arrivals[own[i]] = Math.max(arrivals[own[i - 1]], time);
            }
        }
    }

    int count() {
        return arrivals.length;
    }

    int[] ofKind(int kind) {
        return inEachRound(requests.ofKind(kind));
    }

    int[] inEachRound(int[] recorded) {
        return IntStream.range(0, arrivals.length / requests.count())
                .flatMap(round -> Arrays.stream(recorded).map(request -> round * requests.count() + request))
                .toArray();
    }

    /** Replays the requests as the log's own proxy served them, with their waits inside the backends. */
    Played playPlain(Copies copies) {
        Played played = play(pool -> Plan.of(Policy.NONE, 1), copies.unchangedFor(all -> true), none -> false);
        Arrays.setAll(played.latencies(), i -> Math.max(played.waits()[i], waits[i % waits.length]) + played.work()[i]);
        return played;
    }

    Played play(Plan plan, Copies copies) {
        return play(plan, copies, requests::isReplicable);
    }

    Played play(Plan plan, Copies copies, IntPredicate replicable) {
        return play(pool -> pool.adapt(plan, question), copies, replicable);
    }

    private Played play(Function<Pool, Plan> planOf, Copies copies, IntPredicate replicable) {
        var kinds = new KindRecord[requests.kindNames().size()];
        var played = new Played(new double[count()], new double[count()], new double[count()], Arrays.asList(kinds));
        for (Served served : pools) {
            var recording = new OfPool(served, copies, replicable);
            Tier tier = served.tier();
            var replay =
                    new Replay(recording, tier.backends(), tier.room(), served.machines(), planOf.apply(served.pool()));
            for (int place = recording.warm; place < recording.count(); place++) {
                int request = recording.requestAt(place);
                played.waits()[request] = replay.waitOf(place);
                played.latencies()[request] = replay.latency(place);
                played.work()[request] = replay.work(place);
            }
            List<KindRecord> records = replay.kindRecords();
            for (int kind = 0; kind < kinds.length; kind++) {
                if (requests.poolOf(requests.ofKind(kind)[0]) == served.pool()) {
                    kinds[kind] = KindRecord.of(kind, records);
                }
            }
        }
        return played;
    }

    /** One pool's requests, after a warm-up of its first ones. */
    private final class OfPool implements Replay.Recording {
        private final Served served;
        private final Copies copies;
        private final IntPredicate replicable;
        private final int[] own;
        private final int warm;
        private final double start;

        OfPool(Served served, Copies copies, IntPredicate replicable) {
            this.served = served;
            this.copies = copies;
            this.replicable = replicable;
            own = inEachRound(served.pool().members().toArray());
            warm = Math.min(WARM_UP, own.length);
            // The warm-up ends before the counted requests begin, with time for all its copies to end.
            start = arrivals[own[warm - 1]]
                    + Arrays.stream(own, 0, warm)
                            .mapToDouble(request -> copies.seconds(request, 0))
                            .sum();
        }

        int requestAt(int place) {
            return own[place < warm ? place : place - warm];
        }

        @Override
        public int count() {
            return warm + own.length;
        }

        @Override
        public double arrival(int place) {
            return (place < warm ? 0 : start) + arrivals[requestAt(place)];
        }

        @Override
        public double seconds(int place, Copy<?> copy, double age, int extraCopies) {
            // The recorded times hold the effect of the other first copies already, but not that of extra ones.
            return (1 + served.contention() * extraCopies)
                    * copies.seconds(requestAt(place), copy.number() - 1, copy.backend(), age);
        }

        @Override
        public int kindOf(int place) {
            return requests.kindOf(requestAt(place) % requests.count());
        }

        @Override
        public boolean isReplicable(int place) {
            return replicable.test(requestAt(place) % requests.count());
        }

        @Override
        public long keyOf(int place) {
            RequestLine line = requests.lineOf(requestAt(place) % requests.count());
            Affinity key = Objects.requireNonNullElse(served.pool().affinity(), Affinity.URL);
            return line.target().isEmpty() ? place : key.keyOf(line).hashCode();
        }
    }
}
