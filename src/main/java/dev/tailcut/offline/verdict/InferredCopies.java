package dev.tailcut.offline.verdict;

import dev.tailcut.core.timing.Sorting;
import dev.tailcut.model.trace.Numbers;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Infers the time of a copy that was never sent from a witness: the next request that the log shows on the copy's
 * backend. The copy keeps its own size, and gets luck of the same rank as the witness had. So chance and one backend's
 * spells are escaped, and a cause that all backends share is not.
 *
 * <p>A first copy keeps its own luck wherever it goes, unless that luck or its witness's was part of a spell. The
 * scheduler then learns from the replayed times which backends to avoid, as it does live.
 *
 * <p>It cannot see a shared cause that is shorter than the gaps between requests.
 */
final class InferredCopies implements Copies {
    /**
     * A request is slow everywhere if {@link #SLOW_NEIGHBOURS} of this many that ended beside it elsewhere were too.
     */
    private static final int NEIGHBOURS = 5;

    private static final int SLOW_NEIGHBOURS = 4;
    /** The search for neighbours passes at most this many requests, which may all be of the same backend. */
    private static final int MAX_PASSED = 200;

    private final Requests requests;
    private final double[] seconds;
    private final Sizes sizes;
    private final double[] ranks;
    private final double[] starts;
    /** For each backend of the log, its requests in order of their starts. Without names there is one. */
    private final int[][] byBackend;

    /** The requests that came just before or after an unlucky one on the same backend. */
    private final BitSet besideUnlucky = new BitSet();

    private final int[] backendOf;
    private final boolean unluckyAreAvoided;
    private final BitSet slowEverywhere = new BitSet();
    private final boolean bunchesAreShared;

    /** {@code seconds} are the requests' times without any wait in the backend. */
    InferredCopies(Requests requests, double[] seconds, Assumption assumption) {
        this.requests = requests;
        this.seconds = seconds;
        sizes = new Sizes(requests, seconds, assumption);
        ranks = sizes.ranks();
        // Without instants, the file's order stands in for them.
        starts = IntStream.range(0, seconds.length)
                .mapToDouble(i -> Double.isNaN(requests.get(i).start())
                        ? i
                        : requests.get(i).start())
                .toArray();
        bunchesAreShared = requests.namesBackends || assumption == Assumption.CAUTIOUS;
        List<Integer> byEnd = Sorting.by(
                IntStream.range(0, seconds.length).boxed().toList(),
                request -> Math.round(
                        1e6 * (starts[request] + requests.get(request).seconds())));
        findSlowEverywhere(byEnd);
        unluckyAreAvoided = !requests.namesBackends && assumption == Assumption.HOPEFUL;
        byBackend = IntStream.range(0, seconds.length)
                .boxed()
                .collect(Collectors.groupingBy(
                        request ->
                                requests.namesBackends ? requests.get(request).backend() : 0,
                        TreeMap::new,
                        Collectors.toList()))
                .values()
                .stream()
                .map(own -> own.stream().mapToInt(request -> request).toArray())
                .toArray(int[][]::new);
        backendOf = new int[seconds.length];
        for (int backend = 0; backend < byBackend.length; backend++) {
            int[] own = byBackend[backend];
            for (int i = 0; i < own.length; i++) {
                backendOf[own[i]] = backend;
                boolean beside =
                        (i > 0 && sizes.isUnlucky(own[i - 1])) || (i + 1 < own.length && sizes.isUnlucky(own[i + 1]));
                besideUnlucky.set(own[i], beside && requests.namesBackends);
            }
        }
    }

    BitSet besideUnlucky() {
        return besideUnlucky;
    }

    Sizes sizes() {
        return sizes;
    }

    /** Whether the request was unlucky, and so were those around it on other backends. */
    boolean isSlowEverywhere(int request) {
        return slowEverywhere.get(request);
    }

    @Override
    public double seconds(int request, int copy, int backend, double age) {
        int at = (backend == AS_RECORDED ? backendOf[request] + copy : backend) % byBackend.length;
        boolean stuck = bunchesAreShared && slowEverywhere.get(request);
        if (copy > 0) {
            double time = sizes.secondsAtRank(
                    request, ranks[witness(request, at, age, requests.namesBackends ? 0 : copy - 1)]);
            return stuck ? Math.max(time, seconds[request] - age) : time;
        } else if (unluckyAreAvoided
                && backend != AS_RECORDED
                && sizes.isUnlucky(request)
                && !slowEverywhere.get(request)) {
            return sizes.secondsAtRank(request, 0.5);
        } else if (stuck || at == backendOf[request]) {
            return seconds[request];
        }
        int witness = witness(request, at, 0, 0);
        return isInASpell(request) || isInASpell(witness)
                ? sizes.secondsAtRank(request, ranks[witness])
                : seconds[request];
    }

    private boolean isInASpell(int request) {
        return besideUnlucky.get(request) && sizes.isUnlucky(request) && !slowEverywhere.get(request);
    }

    /** The next request on a backend once the given one has the age, after some are skipped, or else its last. */
    private int witness(int request, int backend, double age, int skipped) {
        int[] own = byBackend[backend];
        int next = Math.max(request + 1, Numbers.countBelow(starts, starts[request] + age));
        int found = Arrays.binarySearch(own, next);
        return own[Math.min(own.length - 1, (found < 0 ? -found - 1 : found) + skipped)];
    }

    /**
     * Goes by the order of ends, which a log keeps exactly however coarse its clock. A pause's victims end together.
     */
    private void findSlowEverywhere(List<Integer> byEnd) {
        for (int place = 0; place < byEnd.size(); place++) {
            int request = byEnd.get(place);
            int seen = 0;
            int slow = 0;
            for (int step = 1; sizes.isUnlucky(request) && seen < NEIGHBOURS && step < MAX_PASSED; step++) {
                int at = place + (step % 2 == 0 ? step / 2 : -(step + 1) / 2);
                if (at >= 0 && at < byEnd.size() && !requests.shareBackend(request, byEnd.get(at))) {
                    seen++;
                    slow += sizes.isUnlucky(byEnd.get(at)) ? 1 : 0;
                }
            }
            slowEverywhere.set(request, slow >= SLOW_NEIGHBOURS);
        }
    }
}
