package dev.tailcut.core.dispatch.capacity;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Estimates how many copies each backend serves at once. A copy beyond that only waits in the backend, where it cannot
 * be dropped or overtaken, and where its wait passes for work.
 *
 * <p>Every copy's time is evidence for or against each number of workers, as {@link Curve} weighs it, and a {@link
 * Belief} makes a limit of the {@link Odds}. Under overload that is not enough: when all backends are crowded alike,
 * their own queues, a shared database and a slower service look much the same. So one backend at a time is then held to
 * fewer copies, in a <em>trial</em>. That costs nothing while its peers take the rest, and only a queue of its own
 * makes it quick.
 */
public final class Capacity {
    public static final int NO_LIMIT = Integer.MAX_VALUE;

    /** Copies are sampled at most this often, which keeps the estimate under 1% of a core at any rate. */
    private static final double SAMPLE_SECONDS = 1e-3;

    /** A turn under trial counts for this many, since its crowd was chosen and cannot be the effect of its times. */
    private static final double TRIALS_WEIGHT = 4;

    /** A trial holds a backend to at most this share of its copies, or it would show no difference. */
    private static final double TRIALS_SHARE = 2.0 / 3;

    /** A peer counts as crowded at this share, which is laxer so that chance does not end a trial. */
    private static final double CROWDED_SHARE = 0.9;

    /** A trial ends after two turns, or after this many copies if that is more, which is enough for a proof. */
    private static final int LEAST_TRIAL_COPIES = 8;

    /** A trial is given up after this many of the backend's times, of which it takes one or two to drain. */
    private static final double LONGEST_TRIAL = 8;

    private static final int NOBODY = -1;

    private final List<Belief> beliefs = new ArrayList<>();
    private final KindSizes sizes = new KindSizes();
    private final Departures departures = new Departures();
    private final Odds odds = new Odds();
    private final Odds evidence = new Odds();
    private int limited;
    private double sampledSeconds = Double.NEGATIVE_INFINITY;
    private int contradicted = NOBODY;
    private int onTrial = NOBODY;
    private int trialLimit;
    private int trialCopiesLeft;
    private double trialEndSeconds;

    /** The backend of the last copy that was weighed, if it was full or crowded. */
    private int lastCrowded = NOBODY;

    /** The most copies that the backend can be serving at once. */
    public int limit(int backend) {
        return beliefOf(backend).limit();
    }

    /**
     * The copies beyond which the backend seems to have a queue, or {@link #NO_LIMIT}. That may be at something which
     * it shares, so this is known even of a pool's only backend, which never has a limit.
     */
    public int queuesBeyond(int backend) {
        return beliefOf(backend).queuesBeyond();
    }

    /**
     * The copies that the backend should be held to while its limit is unknown. Where most of its peers have one, it
     * would get all that they are spared, so it may only double what it has been seen to cope with.
     */
    public int provisionalLimit(int backend) {
        Belief belief = beliefOf(backend);
        if (backend == onTrial) {
            return trialLimit;
        }
        return belief.limit() == NO_LIMIT && mostAreLimited() ? 2 * belief.curve.unhinderedCopies() + 2 : NO_LIMIT;
    }

    /** Whether there is little doubt of the backend's limit. */
    public boolean isSure(int backend) {
        return beliefOf(backend).isSure();
    }

    /** The last backend whose limit a copy has contradicted, while that stands, or else a negative number. */
    public int contradicted() {
        return contradicted != NOBODY && beliefOf(contradicted).isContradicted() ? contradicted : NOBODY;
    }

    public boolean hasLimits() {
        return limited > 0;
    }

    /** Takes the backend's number for that of a newcomer. Returns whether that changes others' provisional limits. */
    public boolean forget(int backend) {
        boolean mostWereLimited = mostAreLimited();
        limited -= limit(backend) == NO_LIMIT ? 0 : 1;
        beliefs.set(backend, new Belief(odds));
        onTrial = onTrial == backend ? NOBODY : onTrial;
        return mostWereLimited != mostAreLimited();
    }

    /** Makes every limit easy to refute, as something has happened that it does not explain. */
    public void doubt() {
        if (beliefs.stream().anyMatch(Belief::isSure)) {
            weakenAll();
        }
    }

    public void forgetKind(int kind) {
        sizes.forget(kind);
    }

    /** Takes a copy that makes so many open. If it is sampled, the result is for {@link #served}. */
    public @Nullable Visit started(int backend, int kind, int atBackend, int inPool, double nowSeconds) {
        if (nowSeconds - sampledSeconds < SAMPLE_SECONDS) {
            return null;
        }
        sampledSeconds = nowSeconds;
        return new Visit(
                kind,
                nowSeconds,
                new Visit.Crowd(atBackend, beliefOf(backend).departures),
                new Visit.Crowd(inPool, departures),
                backend == onTrial && atBackend <= trialLimit);
    }

    /**
     * Takes a sampled copy that has run to a good answer, before it has {@link #left}. Returns whether that may have
     * changed the limits of other backends too.
     */
    public boolean served(int backend, Visit visit, double nowSeconds) {
        double seconds = nowSeconds - visit.startSeconds;
        if (seconds <= 0 || !visit.isCovered()) {
            return false;
        }
        int wasOnTrial = onTrial;
        boolean mostWereLimited = mostAreLimited();
        boolean refuted = false;
        Belief belief = beliefOf(backend);
        double logTime = Math.log(seconds) - sizes.logOf(visit.kind);
        if (sizes.isKnown(visit.kind)) {
            belief.curve.add(visit, seconds, logTime, evidence);
            double weight = belief.weigh((visit.onTrial ? TRIALS_WEIGHT : 1) / seconds, nowSeconds);
            belief.add(evidence, visit, seconds, weight, nowSeconds);
            int before = belief.limit();
            belief.revise(sizes.meanLog());
            limited += (before == NO_LIMIT ? 1 : 0) - (belief.limit() == NO_LIMIT ? 1 : 0);
            contradicted = belief.isContradicted() ? backend : contradicted;
            refuted = before != NO_LIMIT && belief.limit() == NO_LIMIT && belief.isContradicted();
            if (refuted) {
                // Otherwise this backend would get all that its peers' limits keep from them.
                weakenAll();
            }
            reviewTrial(backend, belief, visit, nowSeconds);
        }
        ServiceTime expected = belief.curve.serviceWith(belief.likeliestWorkers());
        double served = visit.servedShare(visit.atBackend, belief.likeliestWorkers(), seconds);
        if (served > 0) {
            sizes.correct(visit.kind, expected.isKnown() ? logTime + Math.log(served) - expected.centre() : 0);
        }
        return refuted || mostWereLimited != mostAreLimited() || (wasOnTrial != onTrial && wasOnTrial != NOBODY);
    }

    /** Takes any copy that gives back its slot. */
    public void left(int backend, double nowSeconds) {
        beliefOf(backend).departures.add(nowSeconds);
        departures.add(nowSeconds);
    }

    /**
     * A trial lasts only while the peers are crowded too. Otherwise the end of a slow spell would pass for its effect.
     */
    private void reviewTrial(int backend, Belief belief, Visit visit, double nowSeconds) {
        if (backend == onTrial) {
            trialCopiesLeft -= visit.onTrial ? 1 : 0;
            onTrial = trialCopiesLeft == 0 || TRIALS_SHARE * belief.limit() <= trialLimit ? NOBODY : onTrial;
            return;
        }
        int enough = belief.curve.enoughCopies(TRIALS_SHARE);
        boolean crowded = belief.curve.enoughCopies(CROWDED_SHARE) != NO_LIMIT || belief.limit() != NO_LIMIT;
        if (!crowded || (onTrial != NOBODY && nowSeconds > trialEndSeconds)) {
            onTrial = NOBODY;
        } else if (onTrial == NOBODY
                && lastCrowded != NOBODY
                && lastCrowded != backend
                && enough != NO_LIMIT
                && enough <= TRIALS_SHARE * belief.limit()) {
            onTrial = backend;
            trialLimit = enough;
            trialEndSeconds = nowSeconds + LONGEST_TRIAL * (nowSeconds - visit.startSeconds);
            trialCopiesLeft = Math.max(LEAST_TRIAL_COPIES, 2 * enough);
        }
        lastCrowded = crowded ? backend : NOBODY;
    }

    private boolean mostAreLimited() {
        return 2 * limited >= beliefs.size();
    }

    private void weakenAll() {
        odds.weaken();
        beliefs.forEach(belief -> belief.weaken(sizes.meanLog()));
        limited = (int)
                beliefs.stream().filter(belief -> belief.limit() != NO_LIMIT).count();
    }

    private Belief beliefOf(int backend) {
        while (beliefs.size() <= backend) {
            beliefs.add(new Belief(odds));
        }
        return beliefs.get(backend);
    }
}
