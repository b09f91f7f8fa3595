package dev.tailcut.offline.verdict;

import dev.tailcut.model.trace.Numbers;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Infers the time of a copy that was never sent from a witness: the next request that the log shows on the copy's
 * backend. The copy keeps its own size, and gets luck of the same rank as the witness had. So chance and one backend's
 * spells are escaped, and a cause that all backends share is not.
 *
 * <p>A first copy keeps its own luck wherever it goes, unless that luck or its witness's was part of a spell. The
 * scheduler then learns from the replayed times which backends to avoid, as it does live.
 */
final class InferredCopies implements Copies {
    private final Requests requests;
    private final Stance stance;
    private final double[] recorded;
    /** The requests' times on their pool's quickest backend. */
    private final double[] seconds;

    private final Sizes sizes;
    private final double[] ranks;
    private final double[] starts;

    /** The requests that came just before or after an unlucky one on the same backend. */
    private final BitSet besideUnlucky = new BitSet();

    private final SharedTrouble shared;

    /** {@code recorded} are the requests' times without any wait in the backend. */
    InferredCopies(Requests requests, double[] recorded, Stance stance) {
        this.requests = requests;
        this.stance = stance;
        this.recorded = recorded;
        seconds = IntStream.range(0, recorded.length)
                .mapToDouble(request -> recorded[request] / requests.slowdownOf(request))
                .toArray();
        sizes = new Sizes(requests, seconds, stance);
        ranks = sizes.ranks();
        // Without instants, the file's order stands in for them.
        starts = IntStream.range(0, seconds.length)
                .mapToDouble(i -> Double.isNaN(requests.get(i).start())
                        ? i
                        : requests.get(i).start())
                .toArray();
        shared = new SharedTrouble(requests, starts, sizes::isUnlucky, stance);
        requests.pools().stream()
                .filter(Pool::tellsBackendsApart)
                .flatMap(pool -> pool.backends().stream())
                .map(Pool.Backend::requests)
                .forEach(own -> {
                    for (int i = 0; i < own.size(); i++) {
                        besideUnlucky.set(
                                own.get(i),
                                (i > 0 && sizes.isUnlucky(own.get(i - 1)))
                                        || (i + 1 < own.size() && sizes.isUnlucky(own.get(i + 1))));
                    }
                });
    }

    BitSet besideUnlucky() {
        return besideUnlucky;
    }

    Sizes sizes() {
        return sizes;
    }

    /** Whether the request was unlucky, and so were those around it on other backends. */
    boolean isSlowEverywhere(int request) {
        return shared.struck(request);
    }

    /** Where each URL has its backend, no other has it cached, so an extra copy takes as long as a miss. */
    double leastOfACopy(int request) {
        return requests.poolOf(request).isHashed() ? sizes.missSeconds(requests.kindOf(request)) : 0;
    }

    @Override
    public double seconds(int request, int copy, int backend, double age) {
        Pool pool = requests.poolOf(request);
        int home = requests.backendOf(request);
        boolean apart = stance.keepsBackendsApart(pool);
        int at = apart
                ? home
                : (backend == AS_RECORDED ? home + copy : backend)
                        % pool.backends().size();
        Pool.Backend own = pool.backends().get(at);
        boolean stuck = stance.takesBunchesForShared(pool) && shared.struck(request);
        if (copy > 0) {
            int witness = witness(request, own, age, pool.tellsBackendsApart() ? 0 : copy - 1);
            double time =
                    Math.max(leastOfACopy(request), own.slowdown() * sizes.secondsAtRank(request, ranks[witness]));
            return stuck ? Math.max(time, seconds[request] - age) : time;
        } else if (stance == Stance.HOPEFUL
                && pool.addresses().isEmpty()
                && backend != AS_RECORDED
                && sizes.isSlowForItsUrl(request)
                && !shared.struck(request)) {
            return sizes.secondsAtRank(request, Sizes.USUAL_RANK);
        } else if (at == home) {
            return recorded[request];
        }
        int witness = witnessOfFirstCopy(request, own);
        if (stuck || !(isInASpell(request) || isInASpell(witness))) {
            return own.slowdown() * seconds[request];
        }
        // One URL's few requests may not have met the worst of a spell, so the witness's own luck is the least.
        double asWitness =
                requests.kindOf(witness) == requests.kindOf(request) ? sizes.secondsWithLuckOf(request, witness) : 0;
        return own.slowdown() * Math.max(asWitness, sizes.secondsAtRank(request, ranks[witness]));
    }

    /**
     * Of the backend's requests before and after the given one, the nearer, or to be cautious the unluckier. The next
     * one alone would have met less of a pause.
     */
    private int witnessOfFirstCopy(int request, Pool.Backend backend) {
        int last = witness(request, backend, 0, -1);
        int next = witness(request, backend, 0, 0);
        boolean takesLast = stance == Stance.CAUTIOUS
                ? ranks[last] > ranks[next]
                : Math.abs(starts[last] - starts[request]) < Math.abs(starts[next] - starts[request]);
        return takesLast ? last : next;
    }

    private boolean isInASpell(int request) {
        return besideUnlucky.get(request) && sizes.isUnlucky(request) && !shared.struck(request);
    }

    /** The next request on a backend once the given one has the age, or one that lies so many beyond it. */
    private int witness(int request, Pool.Backend backend, double age, int beyond) {
        List<Integer> own = backend.requests();
        int next = Math.max(request + 1, Numbers.countBelow(starts, starts[request] + age));
        int found = Collections.binarySearch(own, next);
        return own.get(Math.max(0, Math.min(own.size() - 1, (found < 0 ? -found - 1 : found) + beyond)));
    }
}
