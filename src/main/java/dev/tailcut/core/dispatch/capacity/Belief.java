package dev.tailcut.core.dispatch.capacity;

import static dev.tailcut.core.dispatch.capacity.Odds.WORKERS;

import java.util.Arrays;

/** What is believed of one backend's workers, from its own odds and from those of its pool. */
final class Belief {
    /** Backends are usually alike. Once the pool is sure, one follows it unless its own copies disagree. */
    private static final double POOLS_WEIGHT = 0.6;

    /** The odds that set a limit. It is high because the question is put anew at every copy. Half of it keeps one. */
    private static final double PROOF = 10;

    /** An explanation that is within this of the best is not ruled out. */
    private static final double DOUBT = 5;

    /** Up to this many workers are told exactly, and up to twice as many once the belief is sure. */
    private static final int EXACT_WORKERS = 3;

    /** What the limit adds for each worker beyond those. Too low a limit leaves workers idle; too high costs little. */
    private static final double MARGIN = 0.8;

    /** It adds at most this many square roots of the workers, since the error of a count grows as its root. */
    private static final double MARGIN_IN_ROOTS = 3.5;

    /** A worker idles for about this long between its answer and the next request, unless that is already there. */
    private static final double HAND_OVER_SECONDS = 1e-3;

    /** The share of {@link Odds#SURE} from which a limit needs no more testing than a trickle. */
    private static final double NEARLY = 0.8;

    /** Evidence is clear at odds of about twelve to one. */
    private static final double CLEARLY = 2.5;

    /** Under a limit that is too low, one copy in three is clearly against it, so one of this many nearly always is. */
    private static final int CONFIRMATIONS = 6;

    /** Copies that overlap vary together, so a whole turn of the backend counts as no more than this many. */
    private static final double COPIES_IN_A_TURN = 8;

    /** Those that end together, as after a pause, count as no more than this many. */
    private static final double COPIES_IN_A_BURST = 3;

    final Departures departures = new Departures();
    final Curve curve = new Curve();
    private final Odds odds;
    private final Odds ofPool;
    private int likeliestWorkers = Capacity.NO_LIMIT;
    private int limit = Capacity.NO_LIMIT;
    private int queuesBeyond = Capacity.NO_LIMIT;
    private boolean sure;

    /** The copies that must still wait as expected, to make up for one that clearly did not. */
    private int owedConfirmations;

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

    int queuesBeyond() {
        return queuesBeyond;
    }

    boolean isSure() {
        return sure && !isContradicted();
    }

    /** How much a copy that has just ended counts for, up to 1, if the backend makes so many turns a second. */
    double weigh(double turnsASecond, double nowSeconds) {
        double available = Math.min(
                COPIES_IN_A_BURST, unspentWeight + COPIES_IN_A_TURN * turnsASecond * (nowSeconds - weighedSeconds));
        weighedSeconds = nowSeconds;
        unspentWeight = Math.max(0, available - 1);
        return available - unspentWeight;
    }

    boolean isContradicted() {
        return owedConfirmations > 0;
    }

    /** Has a sure limit tested again, and lifts any other. */
    void weaken(double meanLogSize) {
        odds.weaken();
        revise(meanLogSize);
    }

    /** The best guess, however weak the evidence for it. */
    int likeliestWorkers() {
        return likeliestWorkers;
    }

    /** Takes the evidence of a copy that took so long. */
    void add(Odds evidence, Visit visit, double seconds, double weight, double nowSeconds) {
        int open = visit.atBackend.open();
        int likeliest = Arrays.binarySearch(WORKERS, likeliestWorkers);
        if (sure && open <= limit && visit.servedShare(visit.atBackend, likeliestWorkers, seconds) > 0) {
            // At a steady limit all explanations predict the same time, so only one of fewer workers can be told apart.
            double toBeat = Math.max(0, evidence.own[likeliest]);
            Arrays.setAll(evidence.own, i -> i < likeliest ? evidence.own[i] - toBeat : 0);
            Arrays.fill(evidence.shared, 0);
        } else if (likeliest >= 0 && evidence.own[likeliest] < -CLEARLY) {
            owedConfirmations = CONFIRMATIONS;
        } else if (likeliest >= 0 && evidence.own[likeliest] > 0) {
            owedConfirmations = Math.max(0, owedConfirmations - 1);
        }
        if (open >= limit && limit > 1) {
            // A limit that is being reached is being tested too, so it need not fade. Every copy reaches one of 1.
            odds.refresh(nowSeconds);
            ofPool.refresh(nowSeconds);
        }
        odds.add(evidence, weight, nowSeconds);
        ofPool.add(evidence, weight, nowSeconds);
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
        queuesBeyond = best > PROOF ? likeliestWorkers : Capacity.NO_LIMIT;
        // Large numbers of workers are many, so one of them fits by chance more often than a small one does.
        double proof = limit == Capacity.NO_LIMIT ? PROOF + Math.log(likeliestWorkers) : PROOF / 2;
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
        double margin = Math.min(MARGIN * (workers + 1 - exact), MARGIN_IN_ROOTS * Math.sqrt(workers));
        limit = workers + (int) Math.max(margin, workers * HAND_OVER_SECONDS / serviceSeconds);
    }

    private double oddsOf(int index) {
        return odds.own[index] + POOLS_WEIGHT * Math.max(0, ofPool.own[index]);
    }
}
