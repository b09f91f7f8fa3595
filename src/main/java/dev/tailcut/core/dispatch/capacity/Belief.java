package dev.tailcut.core.dispatch.capacity;

import static dev.tailcut.core.dispatch.capacity.Odds.WORKERS;

/** What is believed of one backend's workers, from its own odds and from those of its pool. */
final class Belief {
    /** Backends are usually alike. Once the pool is sure, one follows it unless its own copies disagree. */
    private static final double POOLS_WEIGHT = 0.6;

    /** The odds that set a limit. It is high because the question is put anew at every copy. Half of it keeps one. */
    private static final double PROOF = 10;

    /** An explanation that is within this of the best is not ruled out. */
    private static final double DOUBT = 5;

    /**
     * Up to this many workers are told exactly, and up to twice as many once the belief is sure. For each one beyond,
     * the limit allows half as much again, since too low a limit leaves workers idle and too high a one costs little.
     */
    private static final int EXACT_WORKERS = 3;

    /** A worker idles for about this long between its answer and the next request, unless that is already there. */
    private static final double HAND_OVER_SECONDS = 1e-3;

    /** The share of {@link Odds#SURE} from which a limit needs no more testing than a trickle. */
    private static final double NEARLY = 0.8;

    /** Copies that overlap vary together, so a whole turn of the backend counts as no more than this many. */
    private static final double COPIES_IN_A_TURN = 8;

    /** Those that end together, as after a pause, count as no more than this many. */
    private static final double COPIES_IN_A_BURST = 3;

    final Departures departures = new Departures();
    final Curve curve = new Curve();
    final Odds odds;
    private final Odds ofPool;
    private int likeliestWorkers = Capacity.NO_LIMIT;
    private int limit = Capacity.NO_LIMIT;
    private boolean sure;
    private double unspentWeight;
    private double weighedSeconds;

    /** A newcomer inherits nothing of what its pool has shown so far. */
    Belief(Odds ofPool) {
        this.ofPool = ofPool;
        odds = ofPool.cancelling(POOLS_WEIGHT);
    }

    int limit() {
        return limit;
    }

    boolean isSure() {
        return sure;
    }

    /** How much a copy that has just ended counts for, up to 1, if the backend makes so many turns a second. */
    double weigh(double turnsASecond, double nowSeconds) {
        double available = Math.min(
                COPIES_IN_A_BURST, unspentWeight + COPIES_IN_A_TURN * turnsASecond * (nowSeconds - weighedSeconds));
        weighedSeconds = nowSeconds;
        unspentWeight = Math.max(0, available - 1);
        return available - unspentWeight;
    }

    /** Has the limit tested again, as that of a peer has turned out to be too low. */
    void doubt() {
        if (sure) {
            odds.replaceAll(each -> each / 4);
            sure = false;
        }
    }

    /** The best guess, however weak the evidence for it. */
    int likeliestWorkers() {
        return likeliestWorkers;
    }

    /** Sets the limit to the most workers that are not ruled out, if workers explain the times better than all else. */
    void revise(double meanLogSize) {
        double best = 0;
        double bestShared = 0;
        likeliestWorkers = Capacity.NO_LIMIT;
        for (int i = 0; i < WORKERS.length; i++) {
            if (oddsOf(i) > best) {
                best = oddsOf(i);
                likeliestWorkers = WORKERS[i];
            }
            bestShared = Math.max(bestShared, odds.shared[i] + POOLS_WEIGHT * Math.max(0, ofPool.shared[i]));
        }
        double proof = limit == Capacity.NO_LIMIT ? PROOF : PROOF / 2;
        if (best <= proof || best - bestShared < proof - DOUBT) {
            limit = Capacity.NO_LIMIT;
            sure = false;
            return;
        }
        int most = WORKERS.length - 2;
        while (most > 0 && oddsOf(most) < best - DOUBT) {
            most--;
        }
        int workers = WORKERS[most + 1] - 1;
        double serviceSeconds = Math.exp(curve.serviceWith(likeliestWorkers).centre() + meanLogSize);
        sure = best > NEARLY * Odds.SURE;
        int exact = sure ? 2 * EXACT_WORKERS : EXACT_WORKERS;
        limit = workers + (int) Math.max((workers + 1 - exact) / 2.0, workers * HAND_OVER_SECONDS / serviceSeconds);
    }

    private double oddsOf(int index) {
        return odds.own[index] + POOLS_WEIGHT * Math.max(0, ofPool.own[index]);
    }
}
